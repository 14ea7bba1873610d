"""The searches around the march, for a flow, a pressure or a temperature that the user did not give."""
