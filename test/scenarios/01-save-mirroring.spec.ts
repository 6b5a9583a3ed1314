import { describe, expect, it, jest } from '@jest/globals';
import { Body, Controller, Get, Injectable, Module, Param, Put } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import request from 'supertest';
import {
  Async,
  AsyncExecutor,
  ConditionalModule,
  ConditionalOnConfiguration,
  ConditionalOnProperty,
  Configuration,
  Primary,
  Provides,
  Qualifier,
  Value,
  qualified,
} from 'nestjs-conditional';
import { ApplicationContextRunner } from 'nestjs-conditional/testing';

abstract class StorageAccess {
  abstract read(id: string): Promise<object | undefined>;
  abstract save(id: string, product: object): Promise<void>;
}

class MemoryStorage implements StorageAccess {
  private readonly products = new Map<string, object>();

  constructor(
    readonly env: string,
    readonly password: string,
  ) {}

  async read(id: string) {
    return this.products.get(id);
  }

  async save(id: string, product: object) {
    this.products.set(id, product);
  }
}

@Configuration()
class StorageConfig {
  @Provides(StorageAccess, { qualifier: 'regular' })
  regular(@Value('storage.env') env: string, @Value('storage.pw') password: string) {
    return new MemoryStorage(env, password);
  }
}

@Configuration()
@ConditionalOnProperty(['env', 'pw'], { prefix: 'mirroring.storage' })
class MirroringConfig {
  @Provides(StorageAccess, { qualifier: 'mirror' })
  mirror(@Value('mirroring.storage.env') env: string, @Value('mirroring.storage.pw') password: string) {
    return new MemoryStorage(env, password);
  }
}

@Injectable()
@Provides(StorageAccess)
@Primary()
@ConditionalOnConfiguration(MirroringConfig)
class SaveMirroringStorageAccess implements StorageAccess {
  constructor(
    @Qualifier('regular') private readonly regular: StorageAccess,
    @Qualifier('mirror') private readonly mirror: StorageAccess,
  ) {}

  read(id: string) {
    return this.regular.read(id);
  }

  async save(id: string, product: object) {
    await this.regular.save(id, product);
    void this.saveToMirror(id, product);
  }

  @Async()
  async saveToMirror(id: string, product: object) {
    await this.mirror.save(id, product);
  }
}

@Injectable()
class ProductsService {
  constructor(readonly storage: StorageAccess) {}
}

@Controller('products')
class ProductsController {
  constructor(private readonly products: ProductsService) {}

  @Get(':id')
  read(@Param('id') id: string) {
    return this.products.storage.read(id);
  }

  @Put(':id')
  save(@Param('id') id: string, @Body() product: object) {
    return this.products.storage.save(id, product);
  }
}

@Module({ providers: [ProductsService], controllers: [ProductsController] })
class ProductsModule {}

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true, ignoreEnvFile: true }),
    ConditionalModule.forRoot({ providers: [StorageConfig, MirroringConfig, SaveMirroringStorageAccess] }),
    ProductsModule,
  ],
})
class AppModule {}

describe('save mirroring', () => {
  const runner = new ApplicationContextRunner().withModules(AppModule).withProperties('storage.env=a', 'storage.pw=1');
  const mirrored = runner.withProperties('mirroring.storage.env=b', 'mirroring.storage.pw=2');
  const regular = qualified(StorageAccess, 'regular');
  const mirror = qualified(StorageAccess, 'mirror');

  it('gives the service the regular storage', () =>
    runner.run((context) => {
      expect(context.get(ProductsService).storage).toEqual(new MemoryStorage('a', '1'));
      expect(context.has(mirror)).toBe(false);
    }));

  it.each(['mirroring.storage.env=b', 'mirroring.storage.pw=2'])('does not mirror with %s alone', (property) =>
    runner.withProperties(property).run((context) => {
      expect(context.getAll(StorageAccess)).toEqual([new MemoryStorage('a', '1')]);
    }),
  );

  it('gives the same service the wrapper when both are set', () =>
    mirrored.run((context) => {
      expect(context.get(ProductsService).storage).toBeInstanceOf(SaveMirroringStorageAccess);
      expect(context.get(mirror)).toEqual(new MemoryStorage('b', '2'));
    }));

  it('reads from the regular storage', () =>
    mirrored.runHttp(async (context) => {
      await context.get(regular).save('1', { from: 'regular' });
      await context.get(mirror).save('1', { from: 'mirror' });

      await request(context.app.getHttpServer()).get('/products/1').expect(200, { from: 'regular' });
    }));

  it('answers a save while the mirror is still at work', () => {
    let release: () => void;
    const latch = new Promise<void>((resolve) => (release = resolve));
    const regularSave = jest.fn<StorageAccess['save']>();
    const mirrorFinished = jest.fn<StorageAccess['save']>();

    return mirrored
      .withOverride(regular, { save: regularSave })
      .withOverride(mirror, { save: (id, product) => latch.then(() => mirrorFinished(id, product)) })
      .runHttp(async (context) => {
        await request(context.app.getHttpServer()).put('/products/1').send({ name: 'Tea' }).expect(200);
        expect(regularSave).toHaveBeenCalledTimes(1);
        expect(mirrorFinished).not.toHaveBeenCalled();

        release();
        await context.get(AsyncExecutor).whenIdle();
        expect(mirrorFinished).toHaveBeenCalledWith('1', { name: 'Tea' });
      });
  });
});
