"""The Standard Archiving Output of ionosondes: SAO 4 text and SAOXML 5."""
