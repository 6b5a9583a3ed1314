import { Controller, Get, Inject, Module, type DynamicModule } from '@nestjs/common';

process.env.QUEUE_WAS_LOADED = 'yes';

@Controller('queue')
class QueueController {
  constructor(@Inject('QUEUE_URL') private readonly url: string) {}

  @Get()
  status(): string {
    return this.url;
  }
}

@Module({ controllers: [QueueController] })
export class QueueModule {
  static register(url: string): DynamicModule {
    return { module: QueueModule, providers: [{ provide: 'QUEUE_URL', useValue: url }] };
  }
}
