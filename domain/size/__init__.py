"""The US size indices: universe, screens, segments and their buffers."""
