-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateEnum
CREATE TYPE "quality" AS ENUM ('actual', 'suspect', 'estimated');

-- CreateTable
CREATE TABLE "meter" (
    "key" SERIAL NOT NULL,
    "id" TEXT NOT NULL,
    "address" TEXT NOT NULL,
    "endpoint" TEXT NOT NULL,
    "password_sealed" TEXT,
    "zone" TEXT NOT NULL DEFAULT 'UTC',
    "group_name" TEXT NOT NULL DEFAULT 'default',
    "model" TEXT,
    "max_sessions" INTEGER NOT NULL DEFAULT 1,
    "dialect" JSONB,
    "expected_serial" TEXT,
    "simulated" BOOLEAN NOT NULL DEFAULT false,
    "provisional" BOOLEAN NOT NULL DEFAULT false,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "retired_at" TIMESTAMPTZ(3),

    CONSTRAINT "meter_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "meter_state" (
    "meter_key" INTEGER NOT NULL,
    "version" INTEGER NOT NULL DEFAULT 0,
    "counted_group" TEXT NOT NULL,
    "last_attempt_at" TIMESTAMPTZ(3),
    "last_read_at" TIMESTAMPTZ(3),
    "last_received_at" TIMESTAMPTZ(3),
    "failures" INTEGER NOT NULL DEFAULT 0,
    "error_code" TEXT,
    "error_message" TEXT,
    "serial" TEXT,
    "drift_ms" DOUBLE PRECISION,
    "power_w" DOUBLE PRECISION,
    "import_kwh" DECIMAL,
    "export_kwh" DECIMAL,
    "first_period_end" TIMESTAMPTZ(3),
    "last_period_end" TIMESTAMPTZ(3),
    "watermark" TIMESTAMPTZ(3),
    "periods_stored" INTEGER NOT NULL DEFAULT 0,
    "periods_estimated" INTEGER NOT NULL DEFAULT 0,
    "caught_up" BOOLEAN NOT NULL DEFAULT false,
    "alarms" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "memory" JSON,

    CONSTRAINT "meter_state_pkey" PRIMARY KEY ("meter_key")
);

-- CreateTable
CREATE TABLE "meter_due" (
    "meter_key" INTEGER NOT NULL,
    "endpoint" TEXT NOT NULL,
    "simulated_at" TIMESTAMPTZ(3),
    "wall_at" TIMESTAMPTZ(3),
    "failing" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "meter_due_pkey" PRIMARY KEY ("meter_key")
);

-- CreateTable
CREATE TABLE "schedule" (
    "group_name" TEXT NOT NULL,
    "every_ms" DOUBLE PRECISION NOT NULL,
    "correct_clock_beyond_ms" DOUBLE PRECISION,

    CONSTRAINT "schedule_pkey" PRIMARY KEY ("group_name")
);

-- CreateTable
CREATE TABLE "setting" (
    "key" TEXT NOT NULL,
    "value" JSONB NOT NULL,

    CONSTRAINT "setting_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "reading" (
    "meter_key" INTEGER NOT NULL,
    "read_at" TIMESTAMPTZ(3) NOT NULL,
    "received_at" TIMESTAMPTZ(3) NOT NULL,
    "meter_time" TIMESTAMPTZ(3),
    "drift_ms" DOUBLE PRECISION,
    "daily" BOOLEAN NOT NULL,
    "identification" TEXT NOT NULL,
    "packed_values" JSON NOT NULL,

    CONSTRAINT "reading_pkey" PRIMARY KEY ("meter_key","read_at","received_at")
);

-- CreateTable
CREATE TABLE "period" (
    "meter_key" INTEGER NOT NULL,
    "status" INTEGER NOT NULL,
    "end_at" TIMESTAMPTZ(3) NOT NULL,
    "quality" "quality" NOT NULL,
    "minutes" SMALLINT NOT NULL,
    "import_kwh" DECIMAL,
    "export_kwh" DECIMAL,

    CONSTRAINT "period_pkey" PRIMARY KEY ("meter_key","end_at")
);

-- CreateTable
CREATE TABLE "period_version" (
    "meter_key" INTEGER NOT NULL,
    "end_at" TIMESTAMPTZ(3) NOT NULL,
    "received_at" TIMESTAMPTZ(3) NOT NULL,
    "reason" TEXT NOT NULL,
    "status" INTEGER NOT NULL,
    "import_kwh" DECIMAL,
    "export_kwh" DECIMAL,

    CONSTRAINT "period_version_pkey" PRIMARY KEY ("meter_key","end_at","received_at")
);

-- CreateTable
CREATE TABLE "gap" (
    "meter_key" INTEGER NOT NULL,
    "from_at" TIMESTAMPTZ(3) NOT NULL,
    "to_at" TIMESTAMPTZ(3) NOT NULL,
    "cause" TEXT NOT NULL,

    CONSTRAINT "gap_pkey" PRIMARY KEY ("meter_key","from_at")
);

-- CreateTable
CREATE TABLE "group_period" (
    "end_at" TIMESTAMPTZ(3) NOT NULL,
    "group_name" TEXT NOT NULL,
    "minutes" SMALLINT NOT NULL,
    "periods" INTEGER NOT NULL,
    "estimated" INTEGER NOT NULL,
    "import_kwh" DECIMAL NOT NULL,
    "export_kwh" DECIMAL NOT NULL,

    CONSTRAINT "group_period_pkey" PRIMARY KEY ("end_at","group_name","minutes")
);

-- CreateTable
CREATE TABLE "meter_event" (
    "meter_key" INTEGER NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "code" TEXT NOT NULL,
    "occurrence" SMALLINT NOT NULL,
    "id" BIGSERIAL NOT NULL,
    "kind" TEXT NOT NULL,
    "text" TEXT NOT NULL,

    CONSTRAINT "meter_event_pkey" PRIMARY KEY ("meter_key","at","code","occurrence")
);

-- CreateTable
CREATE TABLE "alarm" (
    "meter_key" INTEGER NOT NULL,
    "id" BIGSERIAL NOT NULL,
    "kind" TEXT NOT NULL,
    "opened_at" TIMESTAMPTZ(3) NOT NULL,
    "cleared_at" TIMESTAMPTZ(3),
    "detail" TEXT NOT NULL,

    CONSTRAINT "alarm_pkey" PRIMARY KEY ("meter_key","id")
);

-- CreateTable
CREATE TABLE "attempt" (
    "meter_key" INTEGER NOT NULL,
    "slot" SMALLINT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "duration_ms" DOUBLE PRECISION NOT NULL,
    "periods" INTEGER NOT NULL,
    "error_code" TEXT,
    "error_message" TEXT,
    "trace" JSON,

    CONSTRAINT "attempt_pkey" PRIMARY KEY ("meter_key","slot")
);

-- CreateTable
CREATE TABLE "read_request" (
    "id" SERIAL NOT NULL,
    "target" TEXT NOT NULL,
    "from_at" TIMESTAMPTZ(3),
    "to_at" TIMESTAMPTZ(3),
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "read_request_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "read_request_item" (
    "request_id" INTEGER NOT NULL,
    "meter_key" INTEGER NOT NULL,
    "endpoint" TEXT,
    "state" TEXT NOT NULL DEFAULT 'waiting',
    "tries_left" INTEGER NOT NULL,
    "planned" BOOLEAN NOT NULL DEFAULT false,
    "received_at" TIMESTAMPTZ(3),
    "finished_at" TIMESTAMPTZ(3),
    "error_code" TEXT,
    "error_message" TEXT,

    CONSTRAINT "read_request_item_pkey" PRIMARY KEY ("request_id","meter_key")
);

-- CreateTable
CREATE TABLE "attempt_count" (
    "minute" TIMESTAMPTZ(3) NOT NULL,
    "outcome" TEXT NOT NULL,
    "bucket" SMALLINT NOT NULL,
    "count" INTEGER NOT NULL,

    CONSTRAINT "attempt_count_pkey" PRIMARY KEY ("minute","outcome","bucket")
);

-- CreateTable
CREATE TABLE "cycle" (
    "start_at" TIMESTAMPTZ(3) NOT NULL,
    "group_name" TEXT NOT NULL,
    "meters" INTEGER NOT NULL,
    "merged" INTEGER NOT NULL,
    "started_at" TIMESTAMPTZ(3) NOT NULL,
    "finished_at" TIMESTAMPTZ(3) NOT NULL,
    "max_lag_ms" DOUBLE PRECISION NOT NULL,

    CONSTRAINT "cycle_pkey" PRIMARY KEY ("start_at","group_name")
);

-- CreateIndex
CREATE UNIQUE INDEX "meter_id_key" ON "meter"("id");

-- CreateIndex
CREATE INDEX "meter_group_name_idx" ON "meter"("group_name");

-- CreateIndex
CREATE INDEX "meter_endpoint_max_sessions_idx" ON "meter"("endpoint", "max_sessions");

-- CreateIndex
CREATE INDEX "meter_due_endpoint_failing_simulated_at_idx" ON "meter_due"("endpoint", "failing", "simulated_at");

-- CreateIndex
CREATE INDEX "meter_due_endpoint_failing_wall_at_idx" ON "meter_due"("endpoint", "failing", "wall_at");

-- CreateIndex
CREATE INDEX "meter_event_at_id_idx" ON "meter_event"("at", "id");

-- CreateIndex
CREATE INDEX "alarm_opened_at_id_idx" ON "alarm"("opened_at", "id");

-- CreateIndex
CREATE INDEX "alarm_cleared_at_id_idx" ON "alarm"("cleared_at", "id");

-- CreateIndex
CREATE INDEX "read_request_item_endpoint_request_id_idx" ON "read_request_item"("endpoint", "request_id" DESC);

-- AddForeignKey
ALTER TABLE "meter_state" ADD CONSTRAINT "meter_state_meter_key_fkey" FOREIGN KEY ("meter_key") REFERENCES "meter"("key") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "read_request_item" ADD CONSTRAINT "read_request_item_request_id_fkey" FOREIGN KEY ("request_id") REFERENCES "read_request"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- Prisma's schema cannot state these. Each read rewrites a row here, which touches no index if its page has room.
ALTER TABLE "meter_state" SET (fillfactor = 45);
ALTER TABLE "attempt" SET (fillfactor = 85);
