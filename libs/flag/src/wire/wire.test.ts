/** Pins the shared codec to literal bytes, as a mistake in it would pass every round trip. */
import { describe, expect, it } from 'vitest';
import { isStandardAddress, normalAddress } from './address.js';
import { baudCharacter, offerOf, wireTimeMs } from './baud.js';
import { addParity, stripParity } from './characters.js';
import { commandFrame, dataFrame, optionSelectMessage, partialFrame, requestMessage } from './frames.js';

describe('frames', () => {
  it.each([
    [requestMessage('12345678'), '2f3f3132333435363738210d0a'],
    [requestMessage(), '2f3f210d0a'],
    [optionSelectMessage('0', '5', '1'), '063035310d0a'],
    [commandFrame('B0'), '0142300371'],
    [commandFrame('P0', '()'), '0150300228290360'],
    [commandFrame('P1', '(00000000)'), '01503102283030303030303030290361'],
    [commandFrame('R1', '1.8.0(1)'), '01523102312e382e30283129036b'],
    [dataFrame('(ERROR)'), '02284552524f5229035a'],
    [partialFrame('(12)'), '02283132290406'],
  ])('builds message %# byte for byte', (message, hex) => {
    expect(message.toString('hex')).toBe(hex);
  });

  it('checks by XOR unless told to add', () => {
    expect(dataFrame('1.8.0(000123.4*kWh)\r\n!\r\n').at(-1)).toBe(0x7e);
    expect(commandFrame('P0', '(83BC249)').at(-1)).toBe(0x55);
    expect(commandFrame('P0', '(83BC249)', 'sum').at(-1)).toBe(0x65);
  });
});

describe('parity', () => {
  it('goes into bit 7 and comes out again', () => {
    expect(addParity(requestMessage()).toString('hex')).toBe('af3f218d0a');
    expect(addParity(optionSelectMessage('0', '5', '1')).toString('hex')).toBe('063035b18d0a');
    expect(stripParity(Buffer.from('8142300371', 'hex')).toString('hex')).toBe('0142300371');
  });
});

describe('baud characters', () => {
  it('name the rates of modes B and C', () => {
    expect([baudCharacter(300), baudCharacter(9600), baudCharacter(600, 'B')]).toEqual(['0', '5', 'A']);
    expect(['6', '9', 'E', 'G', ' '].map(offerOf)).toEqual([
      { mode: 'C', baud: 19200 },
      { mode: 'C', baud: undefined },
      { mode: 'B', baud: 9600 },
      { mode: 'B', baud: undefined },
      { mode: 'A', baud: 300 },
    ]);
  });

  it('give an option select 200 ms at 300 Bd', () => {
    expect(wireTimeMs(6, 300)).toBe(200);
  });
});

describe('addresses', () => {
  it('lose leading zeros, but all zeros stay an address', () => {
    expect(['0004711', '00000000', '', ' 07', 'a0'].map(normalAddress)).toEqual([
      '4711',
      '0',
      '',
      ' 07',
      'a0',
    ]);
  });

  it('hold up to 32 digits, letters and spaces', () => {
    const addresses = ['Ab 1', '1'.repeat(32), '1'.repeat(33), '523.1', ''];
    expect(addresses.map(isStandardAddress)).toEqual([true, true, false, false, false]);
  });
});
