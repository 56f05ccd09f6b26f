"""Methods that use the order of time. Precedence is evidence of causation, not proof."""
