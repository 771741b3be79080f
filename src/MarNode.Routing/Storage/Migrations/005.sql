-- The browsers that are signed in. A row counts only together with its cookie, which the dashboard's key protects.
CREATE TABLE sessions (
    token        TEXT PRIMARY KEY,
    account      TEXT NOT NULL,   -- who it is and how to ask their directory again, under the same key
    confirmed_at BIGINT NOT NULL, -- when that directory last vouched for them
    asked_at     BIGINT NOT NULL, -- when a node began to ask it again; 0 once it has answered
    expires_at   BIGINT NOT NULL
);

-- The audit trail. It names a patient by ID alone, and outlasts the erasure of their series.
CREATE TABLE audit (
    id          $id,
    happened_at BIGINT NOT NULL,
    kind        TEXT NOT NULL,    -- an AuditKind
    action      TEXT,             -- which one, if the kind is Action
    succeeded   BOOLEAN NOT NULL,
    actor       TEXT NOT NULL,    -- a user, a sender's AE title, or a node
    address     TEXT,             -- the actor's
    destination TEXT,
    patient_id  TEXT,             -- NULL if it is about no patient
    study_uid   TEXT,
    series_id   BIGINT,
    detail      TEXT NOT NULL,
    is_unsent   BOOLEAN NOT NULL  -- it waits for the syslog receiver
);
CREATE INDEX audit_by_patient ON audit (lower(patient_id), id) WHERE patient_id IS NOT NULL;
CREATE INDEX audit_by_study ON audit (study_uid, happened_at) WHERE study_uid IS NOT NULL;
CREATE INDEX audit_unsent ON audit (id) WHERE is_unsent;

-- When a node began to send to the syslog receiver, 0 while none does; and why the last try failed.
ALTER TABLE upkeep ADD COLUMN syslog_claimed_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE upkeep ADD COLUMN syslog_error TEXT;

-- The files of erased series, until they are gone from the disk.
CREATE TABLE erased_files (
    path TEXT PRIMARY KEY -- within the data directory
);

-- The highest number of an erased series, which SQLite would otherwise give out again.
ALTER TABLE upkeep ADD COLUMN erased_series_id BIGINT NOT NULL DEFAULT 0;

-- Somebody has withdrawn it, which also makes it Outdated; and its destinations' rejection notes are queued.
ALTER TABLE mar_series ADD COLUMN is_withdrawn BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE mar_series ADD COLUMN has_notes BOOLEAN NOT NULL DEFAULT FALSE;
