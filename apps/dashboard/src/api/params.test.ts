import { expect, test } from 'vitest';
import { meterIdIn, meterPath, withParams } from './params';

test('empty values are left out, and zero and false are not', () => {
  expect(withParams('/m', { a: '', b: undefined, c: [], offset: 0, dryRun: false })).toBe(
    '/m?offset=0&dryRun=false',
  );
});

test('a value cannot add a parameter', () => {
  expect(withParams('/m', { search: 'a&b=c+d#' })).toBe('/m?search=a%26b%3Dc%2Bd%23');
});

test('a list is joined by commas, or repeated where an item holds one', () => {
  expect(withParams('/m', { meters: ['1', '2'] })).toBe('/m?meters=1,2');
  expect(withParams('/m', { meters: ['1,2', '3'] })).toBe('/m?meters=1%2C2&meters=3');
  expect(withParams('/m', { meters: ['1,2'] })).toBe('/m?meters=1%2C2&meters=1%2C2');
});

test.each(['007', 'a/b', '%41', 'a?b#c', 'Zähler 1'])('the id %s comes back from its path', (id) => {
  expect(meterIdIn(meterPath(id))).toBe(id);
});

test('a broken escape is taken as it stands', () => {
  expect(meterIdIn('/meters/100%')).toBe('100%');
});
