"""What this process tells Prometheus. docs/service.md describes each figure."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

_SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300, 3600)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.received = Counter(
            "encaminha_messages_received", "Messages from people.", ["channel", "result"], registry=registry
        )
        self.sent = Counter(
            "encaminha_telegram_sends", "Tries to send a message to Telegram.", ["result"], registry=registry
        )
        self.sends = Counter(
            "encaminha_sends", "Tries to send a message, on any channel.", ["channel", "result"], registry=registry
        )
        self.failures = Counter("encaminha_failures", "Faults, by where they happened.", ["part"], registry=registry)
        self.latency = Histogram(
            "encaminha_latency_seconds",
            "From stored to handled (inbox), and from queued to sent (outbox).",
            ["queue"],
            buckets=_SECONDS,
            registry=registry,
        )
        self.queue_length = Gauge(
            "encaminha_queue_length", "Messages that wait, and overdue deadlines.", ["queue"], registry=registry
        )
        self.queue_age = Gauge(
            "encaminha_queue_age_seconds", "How long the oldest has waited.", ["queue"], registry=registry
        )
        self.duties = Gauge(
            "encaminha_duty", "1 on the replica that sends on a channel.", ["channel"], registry=registry
        )
        self.on_duty = Gauge("encaminha_telegram_duty", "1 on the replica that sends to Telegram.", registry=registry)
        self.database_up = Gauge("encaminha_database_up", "1 if the database can be read.", registry=registry)
        self.database_writable = Gauge("encaminha_database_writable", "1 if it takes writes.", registry=registry)
        self.disk_free = Gauge("encaminha_disk_free_bytes", "Free space on the data's disk.", registry=registry)
        self.job_age = Gauge(
            "encaminha_job_age_seconds", "How long the oldest due job has waited.", ["kind"], registry=registry
        )
        self.jobs_paused = Gauge(
            "encaminha_jobs_paused", "1 while a kind's outside service is in trouble.", ["kind"], registry=registry
        )

    def count_send(self, channel: str, result: str) -> None:
        self.sends.labels(channel, result).inc()
        if channel == "telegram":
            self.sent.labels(result).inc()

    def set_duty(self, channel: str, is_held: bool) -> None:
        self.duties.labels(channel).set(is_held)
        if channel == "telegram":
            self.on_duty.set(is_held)
