import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempDir } from '../support/cleanup.ts';

const logModule = new URL('../../dist/gateway/core/log.js', import.meta.url);

/** Runs a script that has a `log`, with stderr in a file, and gives the lines. */
function linesLoggedBy(script: string): string[] {
  const file = join(tempDir(), 'log');
  const stderr = openSync(file, 'w');
  const source = `import { createLogger } from '${logModule}'; const log = createLogger('info'); ${script}`;
  spawnSync(process.execPath, ['--input-type=module', '-e', source], { stdio: ['ignore', 'ignore', stderr] });
  closeSync(stderr);
  return readFileSync(file, 'utf8').trimEnd().split('\n');
}

test('the log keeps up with hundreds of lines in each turn of the event loop', () => {
  // 30 MB in all, which is more than may wait. A turn ends once something was written, whatever the disk's speed.
  const lines = linesLoggedBy(`
    const { fstatSync } = await import('node:fs');
    for (let turn = 0; turn < 200; turn++) {
      const { size } = fstatSync(2);
      for (let line = 0; line < 500; line++) log.info('x'.repeat(250));
      do await new Promise(setImmediate); while (fstatSync(2).size === size);
    }`);
  expect(lines.length).toBe(100_000);
});

test.each(['process.exit(0)', 'throw new Error()'])('a line logged just before `%s` is written', (ending) => {
  expect(linesLoggedBy(`log.info('last words'); ${ending}`).join('\n')).toContain('"msg":"last words"');
});

test('each line has the time at which it was logged, also after the clock was set back', () => {
  const times = ['00.000', '00.000', '00.001', '59.999', '00.001'].map((second) => `2030-01-01T00:00:${second}Z`);
  const lines = linesLoggedBy(`
    for (const time of ${JSON.stringify(times)}) {
      Date.now = () => Date.parse(time);
      log.info('tick');
    }`);
  expect(lines.map((line) => JSON.parse(line).time)).toEqual(times);
});
