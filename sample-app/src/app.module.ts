import { Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { ConditionalModule } from 'nestjs-conditional';
import { ConditionsController } from './conditions.controller.js';
import { MirroringModule } from './mirroring/mirroring.module.js';
import { ProductsModule } from './products/products.module.js';
import { StorageModule } from './storage/storage.module.js';

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true }),
    ConditionalModule.forRoot({ async: { shutdownTimeout: 3_000 } }),
    StorageModule,
    MirroringModule,
    ProductsModule,
  ],
  controllers: [ConditionsController],
})
export class AppModule {}
