"""From a user's series to a site."""
