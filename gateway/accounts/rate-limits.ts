import type { RateLimiterAbstract } from 'rate-limiter-flexible';
import type { Config } from '../../config/schema.ts';
import { GatehouseError } from '../core/errors.ts';
import { subscriberOf } from '../core/networks.ts';
import { hashToken } from '../core/tokens.ts';
import type { CounterFactory } from '../store/counters.ts';
import type { Context } from './context.ts';
import type { Visitor } from './sessions.ts';

/** One count that an attempt adds to. */
export interface Bucket {
  limit: keyof Config['rate_limits'];
  key: string;
}

export interface Guesser {
  ip: string;
  /** Whether this browser has signed in to the account before. */
  isKnownTo(userId: string): boolean;
}

/**
 * The counts for a guess at an account's secret. `account` is the user's id, or the folded name if there is no such
 * user. A browser that the account knows is counted apart, so that strangers cannot lock its owner out.
 */
export function guessBuckets(guesser: Guesser, account: string): Bucket[] {
  const name = hashToken(account);
  const known = guesser.isKnownTo(account) ? `known:${name}` : undefined;
  const address = known ?? subscriberOf(guesser.ip);
  return [
    { limit: 'login_per_address', key: address },
    { limit: 'login_per_account', key: known ?? name },
    { limit: 'login_per_pair', key: `${address}:${name}` },
  ];
}

export function registrationBuckets(ip: string): Bucket[] {
  return [{ limit: 'register_per_address', key: subscriberOf(ip) }];
}

/** Taken when a flow begins, and given back when it succeeds. A flood of one kind leaves the other kind open. */
export function unfinishedBuckets(kind: 'passkey' | 'provider', { ip, session }: Visitor): Bucket[] {
  return [{ limit: 'unfinished_per_address', key: `${kind}:${session?.userId ?? subscriberOf(ip)}` }];
}

export function mailBuckets(ip: string): Bucket[] {
  return [{ limit: 'mail_per_address', key: subscriberOf(ip) }];
}

export class RateLimits {
  readonly #ctx: Context;
  readonly #createCounter: CounterFactory;
  readonly #counters = new Map<string, RateLimiterAbstract>();

  constructor(ctx: Context, createCounter: CounterFactory) {
    this.#ctx = ctx;
    this.#createCounter = createCounter;
  }

  /** Refuses if a bucket is full, and counts nothing. */
  async check(buckets: readonly Bucket[]): Promise<void> {
    for (const bucket of buckets) {
      const counter = this.#counter(bucket);
      const state = await counter.get(bucket.key);
      if (state && state.consumedPoints >= counter.points && state.msBeforeNext > 0) throw tooMany(state.msBeforeNext);
    }
  }

  /** Counts an attempt, or refuses it. */
  async take(buckets: readonly Bucket[]): Promise<void> {
    for (const [index, bucket] of buckets.entries()) {
      const counter = this.#counter(bucket);
      const state = await counter.penalty(bucket.key);
      if (state.consumedPoints <= counter.points) continue;
      await this.giveBack(buckets.slice(0, index + 1));
      throw tooMany(state.msBeforeNext);
    }
  }

  /** Only wrong guesses count, but each is counted before it is judged: parallel ones cannot slip past the limit. */
  async guess(buckets: readonly Bucket[], isRight: () => Promise<boolean>): Promise<boolean> {
    await this.take(buckets);
    const right = await isRight();
    if (right) await this.giveBack(buckets);
    return right;
  }

  async giveBack(buckets: readonly Bucket[]): Promise<void> {
    for (const bucket of buckets) await this.#counter(bucket).reward(bucket.key);
  }

  #counter(bucket: Bucket): RateLimiterAbstract {
    const limit = this.#ctx.config.rate_limits[bucket.limit];
    const name = `${bucket.limit}:${limit.limit}:${limit.window}`;
    const counter = this.#counters.get(name) ?? this.#createCounter(name, limit);
    this.#counters.set(name, counter);
    return counter;
  }
}

function tooMany(waitMs: number): GatehouseError {
  const retryAfter = Math.max(1, Math.ceil(waitMs / 1000));
  return new GatehouseError('rate_limited', 'Too many attempts. Wait a little, then try again.', { retryAfter });
}
