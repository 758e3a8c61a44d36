"""What all pages share: score tables, template tags and site-wide routes."""
