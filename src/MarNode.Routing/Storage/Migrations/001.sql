-- One script for SQLite and PostgreSQL. $id stands for a generated 64-bit primary key.
-- Every *_at column is in milliseconds since 1970 on the database's own clock, now_ms().

-- The spool that this ledger describes. The spool holds the same value in its file spool.id.
CREATE TABLE spool (
    id TEXT NOT NULL
);

-- A row for each run of a node. A clean stop removes it; one past expires_at has died or is frozen.
CREATE TABLE nodes (
    id         TEXT PRIMARY KEY,
    name       TEXT NOT NULL,
    roles      TEXT NOT NULL,
    version    TEXT NOT NULL,
    workers    INTEGER NOT NULL,
    started_at BIGINT NOT NULL,
    seen_at    BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);

-- The objects of one Series Instance UID that took one route. A transaction that changes a series' instances or jobs locks
-- this row first.
CREATE TABLE series (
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
    search_text       TEXT NOT NULL,              -- the texts above in lower case, without the patient's
    patient_text      TEXT NOT NULL,              -- the patient's name and ID in lower case
    priority          INTEGER NOT NULL,
    state             TEXT NOT NULL,              -- a CorrectionState: that of the latest job, if there is one
    reason            TEXT,
    instance_count    INTEGER NOT NULL DEFAULT 0, -- distinct SOP Instance UIDs received
    repeat_count      INTEGER NOT NULL DEFAULT 0, -- arrivals of an object that was already here
    changed_count     INTEGER NOT NULL DEFAULT 0, -- arrivals of a known UID with other content
    first_received_at BIGINT NOT NULL,
    last_received_at  BIGINT NOT NULL,
    retained_from     BIGINT,                     -- retention counts from here; NULL once no file is left
    UNIQUE (uid, route)
);
CREATE INDEX series_by_state ON series (state, id);
CREATE INDEX series_with_files ON series (retained_from) WHERE retained_from IS NOT NULL;
CREATE INDEX series_without_files ON series (last_received_at) WHERE retained_from IS NULL;

-- One correction of a series. Late slices add a job that continues the same derived series.
CREATE TABLE jobs (
    id           $id,
    series_id    BIGINT NOT NULL,
    state        TEXT NOT NULL,              -- a CorrectionState
    pipeline     TEXT NOT NULL,
    recipe       TEXT NOT NULL,              -- JSON: the pipeline, its options and the threshold
    destinations TEXT NOT NULL,              -- JSON list of names
    requested_by TEXT,                       -- NULL if a route asked for it
    priority     INTEGER NOT NULL,
    deadline_at  BIGINT NOT NULL,            -- orders jobs of one priority: a long series may finish later than a short one
    due_at       BIGINT NOT NULL,            -- Waiting: the end of the quiet time or the back-off. Running: the end of the lease.
    lease        TEXT,                       -- only its holder can finish the job
    node         TEXT,                       -- the name of the node that last claimed it
    failures     INTEGER NOT NULL DEFAULT 0,
    progress     DOUBLE PRECISION NOT NULL DEFAULT 0, -- 0 to 1
    reason       TEXT,
    report       TEXT,                       -- JSON: a JobReport
    created_at   BIGINT NOT NULL,
    started_at   BIGINT,
    finished_at  BIGINT
);
CREATE INDEX jobs_by_series ON jobs (series_id);
CREATE INDEX jobs_open ON jobs (due_at) WHERE finished_at IS NULL;
CREATE INDEX jobs_by_lease ON jobs (lease) WHERE lease IS NOT NULL;

-- One stored object: a received one, or (job_id set) a derived image, which is listed under its source's series.
CREATE TABLE instances (
    id              $id,
    series_id       BIGINT NOT NULL,
    sop_class_uid   TEXT NOT NULL,
    sop_uid         TEXT NOT NULL,
    transfer_syntax TEXT NOT NULL,
    file            TEXT,                          -- its name in the spool; NULL once it is removed
    bytes           BIGINT NOT NULL,               -- of the whole file
    data_offset     INTEGER NOT NULL,              -- where the data set starts
    digest          TEXT NOT NULL,                 -- of the data set
    calling_ae      TEXT NOT NULL,
    is_latest       BOOLEAN NOT NULL DEFAULT TRUE, -- false once the same UID has arrived again
    why_not         TEXT,                          -- why it is not corrected; NULL if it can be
    stack           TEXT,
    position_mm     DOUBLE PRECISION,
    job_id          BIGINT,
    source_uid      TEXT,
    source_frame    INTEGER,
    received_at     BIGINT NOT NULL
);
CREATE INDEX instances_by_series ON instances (series_id);
CREATE INDEX instances_by_uid ON instances (sop_uid);
CREATE INDEX instances_by_file ON instances (file) WHERE file IS NOT NULL;

-- The outbox: one row for each object and destination.
CREATE TABLE deliveries (
    id              $id,
    instance_id     BIGINT NOT NULL,
    series_id       BIGINT NOT NULL,
    destination     TEXT NOT NULL,              -- its name in lower case
    state           TEXT NOT NULL,              -- a DeliveryState
    priority        INTEGER NOT NULL,
    after_id        BIGINT,                     -- the delivery of an older version, which goes first
    due_at          BIGINT NOT NULL,            -- the end of the back-off, of the wait for commitment, or of the lease
    lease           TEXT,
    failures        INTEGER NOT NULL DEFAULT 0,
    reason          TEXT,
    transaction_uid TEXT,                       -- of the Storage Commitment request that is open
    created_at      BIGINT NOT NULL,
    finished_at     BIGINT
);
CREATE INDEX deliveries_by_instance ON deliveries (instance_id);
CREATE INDEX deliveries_by_series ON deliveries (series_id);
CREATE INDEX deliveries_pending ON deliveries (destination, priority DESC, due_at, id) WHERE state = 'Pending';
CREATE INDEX deliveries_uncommitted ON deliveries (destination, due_at) WHERE state = 'Uncommitted';
CREATE INDEX deliveries_parked ON deliveries (destination, series_id) WHERE state = 'Parked';
CREATE INDEX deliveries_by_lease ON deliveries (lease) WHERE lease IS NOT NULL;
CREATE INDEX deliveries_by_transaction ON deliveries (transaction_uid) WHERE transaction_uid IS NOT NULL;

-- How each destination fares. A row appears with its first contact or pause.
CREATE TABLE destinations (
    name            TEXT PRIMARY KEY,           -- in lower case
    paused          BOOLEAN NOT NULL DEFAULT FALSE,
    last_success_at BIGINT,
    failing_since   BIGINT,
    last_error      TEXT
);

-- Storage Commitment requests of senders, kept until the sender has its answer.
CREATE TABLE commitment_requests (
    id              $id,
    destination     TEXT NOT NULL,
    transaction_uid TEXT NOT NULL,
    objects         TEXT NOT NULL,              -- JSON list of SOP class and instance UIDs
    due_at          BIGINT NOT NULL,
    created_at      BIGINT NOT NULL
);

-- The timeline of each series, and (actor set) the audit of actions.
CREATE TABLE events (
    id          $id,
    happened_at BIGINT NOT NULL,
    kind        TEXT NOT NULL,
    series_id   BIGINT,
    destination TEXT,
    actor       TEXT,
    detail      TEXT NOT NULL
);
CREATE INDEX events_by_series ON events (series_id, id);
CREATE INDEX events_by_actors ON events (id) WHERE actor IS NOT NULL;
