-- What 004.sql needs of the jobs' JSON.
CREATE TABLE job_uids AS
SELECT id AS job_id, json_extract(report, '$.DerivedSeriesUid') AS uid FROM jobs WHERE state = 'Corrected';
CREATE TABLE job_destinations AS
SELECT j.id AS job_id, listed.value AS destination FROM jobs j, json_each(j.destinations) listed WHERE j.state = 'Corrected';
