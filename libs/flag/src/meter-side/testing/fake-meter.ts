/** A meter application with fixed contents, for tests of everything that lies in front of one. */
import type { CommandResult, MeterApplication, MeterCommand } from '../application.js';

export const PROFILE = `P.01(0260314001500)(00)(15)(1)(1.29.0)(kWh)\r\n${'(0.125)\r\n'.repeat(200)}`;

export class FakeMeter implements MeterApplication {
  readonly maker = 'TSC';
  readonly ident = '\\@71M6521FE';
  port: 'on' | 'slow' | 'off' = 'on';
  lines = '1.8.0(000123.4*kWh)\r\n';
  profile = PROFILE;
  readonly commands: MeterCommand[] = [];

  constructor(readonly address = '12345678') {}

  portState(): 'on' | 'slow' | 'off' {
    return this.port;
  }

  readout(): string {
    return this.lines;
  }

  challenge(): string {
    return this.address;
  }

  checkPassword(password: string): boolean {
    return password === '00000000';
  }

  run(command: MeterCommand): CommandResult {
    this.commands.push(command);
    if (command.action !== 'read')
      return command.authorised ? { kind: 'done' } : { kind: 'error', text: 'ERROR' };
    if (command.id === '1.8.0') return { kind: 'data', text: '1.8.0(000123.4*kWh)' };
    if (command.id === 'P.01') return { kind: 'data', text: this.profile };
    return { kind: 'error', text: `ERROR ${command.id}` };
  }
}
