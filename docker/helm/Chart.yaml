apiVersion: v2
name: evenkeel
description: The gateways and nodes of one Evenkeel pool, on a Kafka cluster that you already have.
type: application
version: 0.3.0
appVersion: 0.3.0
keywords: [kafka, scheduler, batch]
