-- One series that somebody asked to have fetched from a destination and corrected. Its objects are kept in the row of "series"
-- that has this series_uid and route.
CREATE TABLE pulls (
    id               $id,
    destination      TEXT NOT NULL,              -- its name in lower case
    route            TEXT NOT NULL,
    study_uid        TEXT NOT NULL,
    series_uid       TEXT NOT NULL,
    accession_number TEXT NOT NULL,
    description      TEXT NOT NULL,
    pipeline         TEXT,                       -- NULL leaves the choice to the routes
    requested_by     TEXT NOT NULL,
    state            TEXT NOT NULL,              -- a PullState
    reason           TEXT,
    expected         INTEGER NOT NULL,           -- the objects that the destination says it has; 0 if it does not say
    tries            INTEGER NOT NULL DEFAULT 0,
    failures         INTEGER NOT NULL DEFAULT 0, -- the tries that reached the destination, and did not bring the whole series
    due_at           BIGINT NOT NULL,            -- Waiting: the end of the back-off. Running: the end of the lease.
    lease            TEXT,
    created_at       BIGINT NOT NULL,
    finished_at      BIGINT
);
CREATE INDEX pulls_by_series ON pulls (series_uid);
CREATE INDEX pulls_open ON pulls (due_at) WHERE finished_at IS NULL;
CREATE INDEX pulls_finished ON pulls (finished_at) WHERE finished_at IS NOT NULL;

-- JSON: an OutputPlan. NULL in the rows of earlier schemas, which had its defaults.
ALTER TABLE jobs ADD COLUMN output TEXT;
-- A ReviewState. NULL if the job's images needed no review. Until they are released, they have no deliveries.
ALTER TABLE jobs ADD COLUMN review TEXT;
CREATE INDEX jobs_held ON jobs (series_id) WHERE review = 'Held';

-- The names that the derived series of each source were given. The rows hold only hashes, and outlive the history.
CREATE TABLE derived_series (
    uid           TEXT PRIMARY KEY,
    source        TEXT NOT NULL,    -- a hash of the source's Study and Series Instance UIDs
    ordinal       INTEGER NOT NULL, -- from 1
    suffix        TEXT NOT NULL,
    number_offset INTEGER NOT NULL,
    UNIQUE (source, ordinal)
);

CREATE INDEX series_by_arrival ON series (first_received_at);

-- The problems that some node sees, or saw until a moment ago.
CREATE TABLE problems (
    subject   TEXT PRIMARY KEY,
    summary   TEXT NOT NULL,
    severity  TEXT NOT NULL,
    since     BIGINT NOT NULL,
    seen_at   BIGINT NOT NULL,
    raised_at BIGINT -- when its alert was queued
);

-- The alerts that are yet to be sent: one row for each alert and channel.
CREATE TABLE alerts (
    id         $id,
    channel    TEXT NOT NULL,
    alert      TEXT NOT NULL,   -- JSON
    tries      INTEGER NOT NULL DEFAULT 0,
    last_error TEXT,
    due_at     BIGINT NOT NULL, -- the end of the back-off, or of a node's claim
    created_at BIGINT NOT NULL
);
