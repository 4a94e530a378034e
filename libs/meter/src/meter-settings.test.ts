import { describe, expect, it } from 'vitest';
import { meterSettingsSchema } from './meter-settings.js';

describe('meter settings', () => {
  it('can be saved as JSON and parsed again', () => {
    const settings = meterSettingsSchema.parse({
      errors: { crystalPpm: { deviation: 10 } },
      firmware: { WRATE: 389 },
    });
    expect(meterSettingsSchema.parse(JSON.parse(JSON.stringify(settings)))).toEqual(settings);
  });

  it.each([
    [{ model: 'BE' }, 'model'],
    [{ password: 1234 }, 'password'],
    [{ password: 'a(b' }, 'password'],
    [{ profile: { period: '7m' } }, 'profile.period'],
    [{ profile: { channels: ['1.29.0', '1.29.0'] } }, 'profile.channels'],
    [{ errors: { phaseDegrees: { deviation: 3 } } }, 'errors.phaseDegrees'],
    [{ firmware: { CAL_IA: 40_000 } }, 'firmware.CAL_IA'],
    [{ firmware: { CAL_XY: 1 } }, 'firmware'],
    [{ tariff: { from: '6:00' } }, 'tariff.from'],
    [{ volts: 700 }, 'volts'],
  ])('refuse %j at %s', (settings, path) => {
    expect(
      meterSettingsSchema.safeParse(settings).error?.issues.map((issue) => issue.path.join('.')),
    ).toEqual([path]);
  });
});
