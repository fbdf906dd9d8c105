"""What is read off the log. Every projection can be dropped and rebuilt."""
