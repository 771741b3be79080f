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
