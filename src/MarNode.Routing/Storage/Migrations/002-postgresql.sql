-- Several series may share a Series Instance UID. See 002.sql.
ALTER TABLE series ADD COLUMN variant INTEGER NOT NULL DEFAULT 0;
ALTER TABLE series DROP CONSTRAINT series_uid_route_key;
