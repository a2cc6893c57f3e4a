"""Plans side by side with today: what the Compare page, the report and the workbook all show."""
