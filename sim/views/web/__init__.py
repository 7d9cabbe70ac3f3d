"""What the report and the playground share: styles, drawing code and page assembly."""
