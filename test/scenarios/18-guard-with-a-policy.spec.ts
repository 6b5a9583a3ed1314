import { expect, it } from '@jest/globals';
import { Controller, Get, Injectable, UseGuards } from '@nestjs/common';
import { Profile, Provides, Value } from 'nestjs-conditional';
import request from 'supertest';
import { bootHttp } from '../library/setup.js';

abstract class AdminPolicy {
  abstract allows(key): boolean;
}

@Provides(AdminPolicy)
@Profile('!development')
class KeyPolicy {
  constructor(@Value('admin.key') private readonly key: string) {}
  allows = (key) => key === this.key;
}

@Provides(AdminPolicy)
@Profile('development')
class OpenPolicy {
  allows = () => true;
}

@Injectable()
class AdminGuard {
  constructor(private readonly policy: AdminPolicy) {}
  canActivate(context) {
    return this.policy.allows(context.switchToHttp().getRequest().headers['x-admin-key']);
  }
}

@Controller('admin')
@UseGuards(AdminGuard)
class AdminController {
  @Get() status() {}
}

it.each([
  [{ admin: { key: 'right' } }, 'wrong', 403],
  [{ admin: { key: 'right' } }, 'right', 200],
  [{ profiles: { active: 'development' } }, 'wrong', 200],
])('with %j, answers the key %p with %d', async (config, key, status) => {
  const app = await bootHttp({ config, controllers: [AdminController], providers: [KeyPolicy, OpenPolicy] });
  expect((await request(app.getHttpServer()).get('/admin').set('x-admin-key', key)).status).toBe(status);
});
