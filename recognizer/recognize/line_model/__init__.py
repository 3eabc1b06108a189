"""An optional third opinion: PP-OCRv6's recogniser of whole lines, which the user supplies."""
