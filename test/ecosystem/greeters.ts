import { Injectable } from '@nestjs/common';
import { ConditionalOnProperty, Provides } from 'nestjs-conditional';

export abstract class Greeter {
  abstract greet(): string;
}

@Injectable()
@Provides(Greeter, { qualifier: 'casual' })
class CasualGreeter {
  greet() {
    return 'hi';
  }
}

@Injectable()
@Provides(Greeter, { qualifier: 'polite', primary: true })
export class PoliteGreeter {
  started = 0;
  greeted = 0;

  onModuleInit() {
    this.started++;
  }

  greet() {
    this.greeted++;
    return 'good day';
  }
}

@Injectable()
@Provides(Greeter, { qualifier: 'rude' })
@ConditionalOnProperty('rude')
class RudeGreeter {}

/** Two candidates that are on, one of them a primary with a qualifier, and one that is off. */
export const greeters = [CasualGreeter, PoliteGreeter, RudeGreeter];
