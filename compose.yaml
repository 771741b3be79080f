# MarNode in front of Orthanc, reachable from this machine only. See docs/container.md.
name: marnode

services:
  marnode:
    build: .
    image: marnode
    platform: linux/amd64
    hostname: marnode
    ports:
      - 127.0.0.1:11112:11112
      - 127.0.0.1:8443:8443
    volumes:
      - data:/var/lib/marnode
      - ./service/container:/etc/marnode:ro
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped
    # Longer than Node:DrainSeconds.
    stop_grace_period: 1m

  pacs:
    image: docker.io/orthancteam/orthanc:26.8.2
    ports:
      - 127.0.0.1:8042:8042
    volumes:
      - pacs:/var/lib/orthanc/db
    environment:
      ORTHANC_JSON: |
        {
          "DicomAet": "PACS",
          "DicomModalities": { "marnode": ["MARNODE", "marnode", 11112] },
          "AuthenticationEnabled": true,
          "RegisteredUsers": { "admin": "${ORTHANC_PASSWORD:?Choose a password for Orthanc}" }
        }
    restart: unless-stopped

volumes:
  data:
  pacs:
