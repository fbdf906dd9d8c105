"""Feeds turn files into facts. All guesswork about a vendor's data lives here."""
