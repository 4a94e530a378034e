-- Each cycle rewrites every row of these, and leaves their statistics much as they were. By default they would be
-- gathered anew after each tenth of a cycle. Prisma's schema cannot state this.
ALTER TABLE "meter_state" SET (autovacuum_analyze_scale_factor = 2);
ALTER TABLE "meter_due" SET (autovacuum_analyze_scale_factor = 2);
ALTER TABLE "attempt" SET (autovacuum_analyze_scale_factor = 2);
