"""From a sheet to dated records: a general rule, and the agencies' facts that it cannot know."""
