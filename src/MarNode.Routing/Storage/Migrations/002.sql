-- This runs after the script of the same number that is written for the one database.

-- A series is patient, study and series together. "variant" numbers, from 0, the identities that one Series Instance UID has
-- come under. The three further attributes of the patient are NULL in the rows of schema 1, which did not record them.
CREATE UNIQUE INDEX series_by_uid ON series (uid, route, variant);
ALTER TABLE series ADD COLUMN patient_id_issuer TEXT;
ALTER TABLE series ADD COLUMN patient_birth_date TEXT;
ALTER TABLE series ADD COLUMN patient_sex TEXT;

-- The series in which this one's objects came again, under another identity.
ALTER TABLE series ADD COLUMN replaced_by BIGINT;
ALTER TABLE series ADD COLUMN replaced_at BIGINT;
CREATE INDEX series_replaced ON series (replaced_at) WHERE replaced_at IS NOT NULL;

-- Why the last try failed: a DeliveryFailure. Schema 1 had only the words of the reason.
ALTER TABLE deliveries ADD COLUMN failure TEXT;
UPDATE deliveries SET failure = 'OddLength' WHERE state = 'Pending' AND reason LIKE 'The destination hung up on a data set of odd length%';
UPDATE deliveries SET failure = 'Loop' WHERE state = 'Parked' AND reason LIKE 'This object has been sent here%';

-- When the destination first refused the object, leaving out refusals that have proved to be an outage.
ALTER TABLE deliveries ADD COLUMN refused_at BIGINT;
CREATE INDEX deliveries_refused ON deliveries (destination) WHERE refused_at IS NOT NULL;

-- How often it has been parked. While it is parked, due_at is the time of its next try.
ALTER TABLE deliveries ADD COLUMN times_parked INTEGER NOT NULL DEFAULT 0;
CREATE INDEX deliveries_parked_due ON deliveries (destination, due_at) WHERE state = 'Parked';

-- When the latest batch was claimed of which the destination stored anything.
ALTER TABLE destinations ADD COLUMN stored_at BIGINT;

-- The titles of the association that the request came on, which its report must use too. NULL in the rows of schema 1.
ALTER TABLE commitment_requests ADD COLUMN calling_ae TEXT;
ALTER TABLE commitment_requests ADD COLUMN called_ae TEXT;
