-- What 004.sql needs of the jobs' JSON.
CREATE TABLE job_uids AS
SELECT id AS job_id, report::json ->> 'DerivedSeriesUid' AS uid FROM jobs WHERE state = 'Corrected';
CREATE TABLE job_destinations AS
SELECT j.id AS job_id, listed.value AS destination FROM jobs j, json_array_elements_text(j.destinations::json) listed
WHERE j.state = 'Corrected';
