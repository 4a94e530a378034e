/** Uploaded load files, and changes of load. */
import { Body, Controller, Get, HttpCode, Post, Query, Req } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { isoTime } from '@app/core';
import { MAX_PROFILE_BYTES, importProfile, previewOf } from '@app/load';
import { draftLoad, setLoadSchema } from '@app/scenario';
import { Upload, bytesOf } from '@app/server';
import { Entry } from '../entry.decorator.js';
import { Fleet } from '../fleet/fleet.js';
import { sha256Of } from '../state/state-folder.js';
import { listSchema, pageOfEntries } from '../trouble/views.js';
import { type ProfileQuery, profileQuerySchema } from './profile-query.js';

const PREVIEW_POINTS = 400;

@ApiTags('loads')
@Controller('api/v1')
export class LoadsController {
  constructor(private readonly fleet: Fleet) {}

  @Get('profiles')
  @ApiOperation({ summary: 'The load files that `load: { file }` can name' })
  listFiles(@Query({ schema: listSchema }) query: z.output<typeof listSchema>) {
    return pageOfEntries(this.fleet.library.list(), query, ({ name, size, options }) => ({
      file: name,
      size,
      options,
    }));
  }

  @Post('profiles/preview')
  @HttpCode(200)
  @Upload(MAX_PROFILE_BYTES)
  @ApiOperation({ summary: 'How a load file is understood. Nothing is kept' })
  preview(@Query({ schema: profileQuerySchema }) options: ProfileQuery, @Req() request: FastifyRequest) {
    return this.understand(bytesOf(request), options);
  }

  @Post('profiles')
  @Upload(MAX_PROFILE_BYTES)
  @ApiOperation({ summary: 'Keeps a load file, and gives the name by which a load can use it' })
  async upload(@Query({ schema: profileQuerySchema }) options: ProfileQuery, @Req() request: FastifyRequest) {
    const bytes = bytesOf(request);
    const understood = await this.understand(bytes, options);
    const sha256 = sha256Of(bytes);
    const name = `upload-${sha256Of(sha256 + JSON.stringify(options)).slice(0, 12)}`;
    if (!this.fleet.library.find(name)) this.fleet.addFile({ type: 'file', name, sha256, options }, bytes);
    return { file: name, ...understood };
  }

  @Post('loads')
  @ApiOperation({ summary: 'Connects meters to another load, from now or a later time on' })
  @Entry(setLoadSchema)
  async change(@Body() body: unknown) {
    const { id, atMs, aim, load } = await this.fleet.change((plan, nowMs) => draftLoad(plan, body, nowMs));
    return { id, ...aim, at: isoTime(atMs), load };
  }

  private async understand(bytes: Buffer, options: ProfileQuery) {
    const { profile, summary, spelling } = await importProfile(bytes, {
      ...options,
      defaultZone: this.fleet.plan.basis.zone,
    });
    const preview = previewOf(profile, PREVIEW_POINTS).map((point) => ({
      start: isoTime(point.startMs),
      end: isoTime(point.endMs),
      importW: point.importWatts.toFixed(1),
      exportW: point.exportWatts.toFixed(1),
    }));
    return { summary, spelling, preview };
  }
}
