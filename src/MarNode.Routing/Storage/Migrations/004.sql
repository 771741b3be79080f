-- A row of "series" holds the objects of one Series Instance UID under one identity, whichever way they came. "route" names the
-- latest that it took. Earlier schemas had a row for each route, and those stay.
DROP INDEX series_by_uid;
CREATE INDEX series_by_uid ON series (uid);
CREATE INDEX series_by_study ON series (study_uid);

-- The totals of the last days read nothing else.
DROP INDEX series_by_arrival;
CREATE INDEX series_by_arrival ON series (first_received_at, state, instance_count);

-- It grows when a known slice comes with other content, or under another identity.
ALTER TABLE series ADD COLUMN revision INTEGER NOT NULL DEFAULT 1;
ALTER TABLE instances ADD COLUMN revision INTEGER NOT NULL DEFAULT 1;

-- An ImageContent. It is taken only where it may be needed: of the sources of a MAR series, and of what comes again.
ALTER TABLE instances ADD COLUMN content TEXT;
ALTER TABLE instances ADD COLUMN instance_number INTEGER;

-- The route of a series as it is sent from one title to another.
CREATE TABLE sendings (
    series_id  BIGINT NOT NULL,
    calling_ae TEXT NOT NULL,
    called_ae  TEXT NOT NULL,
    first_uid  TEXT NOT NULL,    -- the object that it began with
    chosen_by  INTEGER NOT NULL, -- an ObjectRank
    route      TEXT NOT NULL,    -- JSON: a Route, as it was configured then
    PRIMARY KEY (series_id, calling_ae, called_ae)
);

-- The series into which a pull has last brought an object.
ALTER TABLE pulls ADD COLUMN series_id BIGINT;
UPDATE pulls SET series_id = (
    SELECT s.id FROM series s WHERE s.uid = pulls.series_uid AND s.route = pulls.route AND s.last_received_at >= pulls.created_at
    ORDER BY s.last_received_at DESC, s.id DESC LIMIT 1);

-- A pull has brought new objects, and has not found the series whole since.
ALTER TABLE series ADD COLUMN may_be_partial BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE series SET may_be_partial = TRUE
WHERE EXISTS (SELECT 1 FROM pulls p WHERE p.series_uid = series.uid AND p.route = series.route)
  AND NOT EXISTS (
      SELECT 1 FROM pulls p WHERE p.series_uid = series.uid AND p.route = series.route AND p.state = 'Retrieved'
        AND p.finished_at >= (SELECT max(received_at) FROM instances WHERE series_id = series.id AND job_id IS NULL));

-- A corrected series. Its images are the instances of its jobs.
CREATE TABLE mar_series (
    id              $id,
    series_id       BIGINT NOT NULL,
    revision        INTEGER NOT NULL, -- of its series
    uid             TEXT NOT NULL,
    state           TEXT NOT NULL,    -- a MarState
    outdated_at     BIGINT,
    acknowledged_at BIGINT            -- when somebody said that the outdated copies are dealt with
);
CREATE INDEX mar_series_by_series ON mar_series (series_id);
CREATE INDEX mar_series_unacknowledged ON mar_series (id) WHERE state = 'Outdated' AND acknowledged_at IS NULL;

ALTER TABLE jobs ADD COLUMN mar_id BIGINT;
ALTER TABLE jobs ADD COLUMN seen_id BIGINT;      -- the last of the series' objects that it looked at
ALTER TABLE jobs ADD COLUMN needs_bytes BIGINT;  -- set while it waits for this much room on the disk
ALTER TABLE jobs ADD COLUMN cramped_at BIGINT;   -- when that wait began

CREATE INDEX job_uids_by_job ON job_uids (job_id);
INSERT INTO mar_series (series_id, revision, uid, state)
SELECT j.series_id, 1, u.uid, 'Current' FROM jobs j JOIN job_uids u ON u.job_id = j.id WHERE u.uid IS NOT NULL
GROUP BY j.series_id, u.uid ORDER BY min(j.id);
UPDATE jobs SET mar_id = (
    SELECT m.id FROM job_uids u JOIN mar_series m ON m.series_id = jobs.series_id AND m.uid = u.uid WHERE u.job_id = jobs.id)
WHERE state = 'Corrected';
UPDATE jobs SET seen_id = (
    SELECT max(i.id) FROM instances i WHERE i.series_id = jobs.series_id AND i.job_id IS NULL AND i.received_at <= jobs.started_at)
WHERE state IN ('Corrected', 'NoMetal');

-- Other bytes from the same sender in the same syntax are other content. More cannot be told without the files.
UPDATE mar_series SET outdated_at = coalesce(
    (SELECT replaced_at FROM series WHERE id = mar_series.series_id),
    (SELECT min(later.received_at) FROM jobs j
     JOIN instances image ON image.series_id = j.series_id AND image.job_id = j.id
     JOIN instances later ON later.sop_uid = image.source_uid AND later.series_id + 0 = j.series_id AND later.is_latest
     JOIN instances source ON source.sop_uid = later.sop_uid AND source.series_id + 0 = j.series_id AND source.id <= j.seen_id
     WHERE j.series_id = mar_series.series_id AND j.mar_id = mar_series.id AND later.job_id IS NULL AND later.id > j.seen_id
       AND later.digest <> source.digest AND later.calling_ae = source.calling_ae AND later.transfer_syntax = source.transfer_syntax
       AND NOT EXISTS (
           SELECT 1 FROM instances same
           WHERE same.sop_uid = later.sop_uid AND same.digest = later.digest AND same.id > source.id AND same.id <= j.seen_id)))
WHERE series_id IN (SELECT id FROM series WHERE replaced_at IS NOT NULL OR changed_count > 0);
UPDATE mar_series SET state = 'Outdated' WHERE outdated_at IS NOT NULL;
UPDATE series SET revision = 2
WHERE replaced_at IS NOT NULL OR id IN (SELECT series_id FROM mar_series WHERE state = 'Outdated');

-- A name stays with its UID. No more images get a retired UID, and "images" is a hash of the UIDs of those that have it.
ALTER TABLE derived_series ADD COLUMN is_retired BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE derived_series ADD COLUMN images TEXT;
ALTER TABLE derived_series ADD COLUMN study TEXT; -- a hash of the Study Instance UID
ALTER TABLE derived_series ADD COLUMN series_number BIGINT;
CREATE UNIQUE INDEX derived_series_by_number ON derived_series (study, series_number);
UPDATE derived_series SET is_retired = TRUE WHERE uid IN (SELECT uid FROM mar_series WHERE state = 'Outdated');

-- A row of "deliveries" is the one state of a stored object at a destination. Only expiry deletes it. finished_at is the last time
-- that it was delivered, and stays while it is sent again.
ALTER TABLE deliveries ADD COLUMN mar_id BIGINT;
ALTER TABLE deliveries ADD COLUMN held_by BIGINT;  -- the job whose review decides on it
ALTER TABLE deliveries ADD COLUMN newer_in BIGINT; -- the series in which a newer version of the object was queued for the destination
ALTER TABLE deliveries ADD COLUMN may_have_arrived BOOLEAN NOT NULL DEFAULT FALSE; -- it went out once, and was not refused
ALTER TABLE deliveries ADD COLUMN repeats INTEGER NOT NULL DEFAULT 0; -- how often running it came again just after it had gone

UPDATE deliveries SET finished_at = (
    SELECT max(same.finished_at) FROM deliveries same
    WHERE same.instance_id = deliveries.instance_id AND same.destination = deliveries.destination)
WHERE state IN ('Pending', 'Uncommitted', 'Parked');
DELETE FROM deliveries WHERE EXISTS (
    SELECT 1 FROM deliveries same
    WHERE same.instance_id = deliveries.instance_id AND same.destination = deliveries.destination AND same.id > deliveries.id);
DROP INDEX deliveries_by_instance;
CREATE UNIQUE INDEX deliveries_by_instance ON deliveries (instance_id, destination);

UPDATE deliveries SET newer_in = (
    SELECT newer.series_id FROM instances own
    JOIN instances newer ON newer.sop_uid = own.sop_uid AND newer.id > own.id AND newer.job_id IS NULL
    JOIN deliveries later ON later.instance_id = newer.id
    WHERE own.id = deliveries.instance_id AND later.destination = deliveries.destination ORDER BY newer.id LIMIT 1)
WHERE instance_id IN (SELECT id FROM instances WHERE NOT is_latest);

-- Images that waited for a review had no rows, and Dismiss deleted them.
INSERT INTO deliveries (instance_id, series_id, destination, state, priority, held_by, due_at, created_at)
SELECT i.id, i.series_id, listed.destination,
       CASE j.review WHEN 'Held' THEN 'Held' WHEN 'Rejected' THEN 'Withdrawn' ELSE 'Dismissed' END,
       j.priority, CASE WHEN j.review IS NOT NULL THEN j.id END, 1, i.received_at
FROM job_destinations listed JOIN jobs j ON j.id = listed.job_id JOIN instances i ON i.series_id = j.series_id AND i.job_id = j.id
WHERE NOT EXISTS (
    SELECT 1 FROM instances twin JOIN deliveries d ON d.instance_id = twin.id
    WHERE twin.sop_uid = i.sop_uid AND d.destination = listed.destination)
ORDER BY i.id;
INSERT INTO deliveries (instance_id, series_id, destination, state, priority, due_at, created_at)
SELECT i.id, i.series_id, served.destination, 'Dismissed', 0, 0, i.received_at
FROM (SELECT DISTINCT d.series_id, d.destination FROM deliveries d JOIN instances sent ON sent.id = d.instance_id
      WHERE sent.job_id IS NULL AND EXISTS (SELECT 1 FROM events WHERE actor IS NOT NULL AND kind = 'Dismiss')
        AND (d.series_id IN (SELECT series_id FROM events WHERE actor IS NOT NULL AND kind = 'Dismiss')
             OR d.destination IN (SELECT destination FROM events WHERE actor IS NOT NULL AND kind = 'Dismiss'))) served
JOIN instances i ON i.series_id = served.series_id AND i.job_id IS NULL AND i.is_latest
WHERE NOT EXISTS (
    SELECT 1 FROM instances twin JOIN deliveries d ON d.instance_id = twin.id
    WHERE twin.sop_uid = i.sop_uid AND d.destination = served.destination)
ORDER BY i.id;

UPDATE deliveries SET mar_id = (SELECT j.mar_id FROM instances i JOIN jobs j ON j.id = i.job_id WHERE i.id = deliveries.instance_id)
WHERE series_id IN (SELECT series_id FROM mar_series) AND (SELECT job_id FROM instances WHERE id = deliveries.instance_id) IS NOT NULL;
UPDATE deliveries SET may_have_arrived = TRUE WHERE lease IS NOT NULL OR state = 'Uncommitted';
UPDATE deliveries SET failure = 'Refused' WHERE state = 'Parked' AND failure IS NULL;
UPDATE deliveries SET state = CASE WHEN finished_at IS NULL THEN 'Withdrawn' ELSE 'Delivered' END, failure = NULL, refused_at = NULL,
                      lease = NULL, reason = NULL
WHERE (state IN ('Pending', 'Parked', 'Held') AND mar_id IN (SELECT id FROM mar_series WHERE state = 'Outdated'))
   OR (state = 'Parked' AND newer_in IS NOT NULL);
UPDATE jobs SET review = NULL WHERE review = 'Held' AND mar_id IN (SELECT id FROM mar_series WHERE state = 'Outdated');
UPDATE deliveries SET due_at = CASE WHEN mar_id IS NULL THEN 0 ELSE 1 END WHERE state = 'Pending' AND failures = 0 AND lease IS NULL;
CREATE INDEX deliveries_failed ON deliveries (destination, series_id) WHERE failure IS NOT NULL;

DROP TABLE job_uids;
DROP TABLE job_destinations;

-- One row.
CREATE TABLE upkeep (
    clock_at BIGINT NOT NULL, -- a recent reading of the clock, by which a step back is seen
    residue  INTEGER NOT NULL -- a Residue
);
INSERT INTO upkeep SELECT now_ms(), CASE WHEN EXISTS (SELECT 1 FROM spool) THEN 2 ELSE 0 END;

-- The spelling that the search texts of "series" have. The node brings them up to date at its start.
ALTER TABLE upkeep ADD COLUMN search_version INTEGER NOT NULL DEFAULT 0;
-- As DICOM writes it. Earlier schemas did not record it.
ALTER TABLE series ADD COLUMN study_date TEXT NOT NULL DEFAULT '';

-- The replaced_at of the last replacement that somebody has dealt with. Earlier releases reported one for a day.
ALTER TABLE series ADD COLUMN acknowledged_replacement BIGINT NOT NULL DEFAULT 0;
UPDATE series SET acknowledged_replacement = replaced_at WHERE replaced_at < now_ms() - 86400000;

-- Whose study a pull is for, as the destination described it.
ALTER TABLE pulls ADD COLUMN patient_name TEXT NOT NULL DEFAULT '';
ALTER TABLE pulls ADD COLUMN patient_id TEXT NOT NULL DEFAULT '';
ALTER TABLE pulls ADD COLUMN study_date TEXT NOT NULL DEFAULT '';

-- The correction that it has queued.
ALTER TABLE pulls ADD COLUMN job_id BIGINT;
UPDATE pulls SET job_id = (
    SELECT min(j.id) FROM jobs j
    WHERE j.series_id = pulls.series_id AND j.requested_by = pulls.requested_by AND j.created_at >= pulls.finished_at)
WHERE state = 'Retrieved';

-- It has failed, and neither has a later pull fetched the series, nor has anybody acknowledged that.
ALTER TABLE pulls ADD COLUMN needs_attention BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX pulls_needing_attention ON pulls (id) WHERE needs_attention;

-- When its latest try began. That try may bring what the destination has replaced since.
ALTER TABLE pulls ADD COLUMN claimed_at BIGINT;
