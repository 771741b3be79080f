# Alert rules for Prometheus. List this file under rule_files, and scrape each node's /metrics as the job "marnode".
# Every node of a cluster reports the same backlog, so those rules take the maximum, and fire once.
groups:
  - name: marnode
    rules:
      - alert: MarNodeDown
        expr: up{job="marnode"} == 0
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} does not answer. Scanners that send to it keep their images." }
      - alert: MarNodeRefusesImages
        expr: marnode_health == 2
        for: 2m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.instance }} cannot store images. Its dashboard says why." }
      - alert: MarNodeRefusedObjects
        expr: increase(marnode_objects_refused_total[10m]) > 0
        labels: { severity: warning }
        annotations: { summary: "A scanner holds images that {{ $labels.instance }} did not take." }
      - alert: MarNodeDiskFilling
        expr: min(marnode_disk_free_bytes / marnode_disk_size_bytes) < 0.1
        for: 10m
        labels: { severity: warning }
        annotations: { summary: "Less than a tenth of the disk is free. A full disk stops receipt." }
      - alert: MarNodeDestinationFailing
        expr: max by (destination) (marnode_destination_failing) > 0
        for: 5m
        labels: { severity: critical }
        annotations: { summary: "{{ $labels.destination }} takes nothing, or does not answer." }
      - alert: MarNodeImagesLate
        expr: max by (destination) (marnode_backlog_age_seconds) > 600
        labels: { severity: warning }
        annotations: { summary: "Images have waited for {{ $labels.destination }} for more than ten minutes." }
      - alert: MarNodeObjectsParked
        expr: max by (destination) (marnode_deliveries_parked) > 0
        for: 5m
        labels: { severity: warning }
        annotations: { summary: "{{ $labels.destination }} refuses some objects while it takes others." }
      - alert: MarNodeDeliveryWarnings
        expr: sum by (destination) (increase(marnode_delivery_warnings_total[1h])) > 0
        labels: { severity: info }
        annotations: { summary: "{{ $labels.destination }} changed or discarded part of what it stored, or had it already." }
      - alert: MarNodeOutdatedSeriesSent
        expr: max(marnode_corrections_outdated) > 0
        labels: { severity: critical }
        annotations: { summary: "An outdated MAR series has been sent. Delete it in the PACS, and press Acknowledge in the dashboard." }
      - alert: MarNodeCorrectionsFailed
        expr: max(marnode_corrections_failed) > 0
        labels: { severity: info }
        annotations: { summary: "Some series could not be corrected. Their originals were forwarded. Press Retry or Acknowledge in the dashboard." }
      - alert: MarNodeReviewOverdue
        expr: max(marnode_corrections_held) > 0
        for: 24h
        labels: { severity: info }
        annotations: { summary: "For a whole day, corrected series have been waiting for a review." }
