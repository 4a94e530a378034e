-- AlterTable
ALTER TABLE "meter_state" ADD COLUMN     "purged_until" TIMESTAMPTZ(3);
