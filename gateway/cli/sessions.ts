import type { Command } from 'commander';
import { examples, USER_ARGUMENT, withActionsFrom } from './command.ts';

const run = withActionsFrom('sessions');

export function addSessionCommands(program: Command): void {
  const sessions = program
    .command('sessions')
    .description('see where a user is signed in, and sign them out')
    .addHelpText('after', examples('sessions list ann', 'sessions revoke ann'));

  sessions
    .command('list')
    .description("list a user's sessions, newest first")
    .argument('<user>', USER_ARGUMENT)
    .addHelpText('after', examples('sessions list ann', 'sessions list ann@example.com --json'))
    .action((user: string, _options, command: Command) => run(command, ({ list }, ctx) => list(ctx, user)));

  sessions
    .command('revoke')
    .description('sign a user out everywhere')
    .argument('<user>', USER_ARGUMENT)
    .option('--id <session>', 'end only this session')
    .addHelpText('after', examples('sessions revoke ann', 'sessions revoke ann --id ses_0664...'))
    .action((user: string, { id }: { id?: string }, command: Command) =>
      run(command, ({ revoke }, ctx) => revoke(ctx, user, id)),
    );
}
