-- Several series may share a Series Instance UID. See 002.sql. SQLite can drop a constraint only by making the table anew.
CREATE TABLE series_002 (
    id                $id,
    uid               TEXT NOT NULL,
    route             TEXT NOT NULL,
    study_uid         TEXT NOT NULL,
    modality          TEXT NOT NULL,
    series_number     TEXT NOT NULL,
    description       TEXT NOT NULL,
    study_description TEXT NOT NULL,
    accession_number  TEXT NOT NULL,
    patient_name      TEXT NOT NULL,
    patient_id        TEXT NOT NULL,
    calling_ae        TEXT NOT NULL,
    search_text       TEXT NOT NULL,
    patient_text      TEXT NOT NULL,
    priority          INTEGER NOT NULL,
    state             TEXT NOT NULL,
    reason            TEXT,
    instance_count    INTEGER NOT NULL DEFAULT 0,
    repeat_count      INTEGER NOT NULL DEFAULT 0,
    changed_count     INTEGER NOT NULL DEFAULT 0,
    first_received_at BIGINT NOT NULL,
    last_received_at  BIGINT NOT NULL,
    retained_from     BIGINT,
    variant           INTEGER NOT NULL DEFAULT 0
);
INSERT INTO series_002 SELECT *, 0 FROM series;
DROP TABLE series;
ALTER TABLE series_002 RENAME TO series;
CREATE INDEX series_by_state ON series (state, id);
CREATE INDEX series_with_files ON series (retained_from) WHERE retained_from IS NOT NULL;
CREATE INDEX series_without_files ON series (last_received_at) WHERE retained_from IS NULL;
