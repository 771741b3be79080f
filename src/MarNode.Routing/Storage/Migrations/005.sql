-- The browsers that are signed in. A row counts only together with its cookie, which the dashboard's key protects.
CREATE TABLE sessions (
    token        TEXT PRIMARY KEY,
    account      TEXT NOT NULL,   -- who it is and how to ask their directory again, under the same key
    confirmed_at BIGINT NOT NULL, -- when that directory last vouched for them
    asked_at     BIGINT NOT NULL, -- when a node began to ask it again; 0 once it has answered
    expires_at   BIGINT NOT NULL
);
