"""The sheets beside the orders, or the blocks below them: changeovers, calendars, settings."""
