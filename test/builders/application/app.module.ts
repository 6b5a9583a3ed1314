import { Controller, Get, Injectable, Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { Type } from 'class-transformer';
import { IsOptional, Max, ValidateNested } from 'class-validator';
import {
  ConditionalModule,
  ConditionalOnPackage,
  ConditionalOnProperty,
  ConfigurationProperties,
  Fallback,
  importWhen,
  onProperty,
  Provides,
} from 'nestjs-conditional';

class Relay {
  @Max(3)
  retries!: number;
}

@ConfigurationProperties('mail')
export class MailProperties {
  sender!: string;

  @Max(65535)
  port = 25;

  @IsOptional()
  @ValidateNested({ each: true })
  @Type(() => Relay)
  relays?: Relay[];
}

export abstract class Mailer {
  abstract readonly name: string;
}

@Injectable()
@Provides(Mailer)
@ConditionalOnProperty('smtp.url')
class SmtpMailer {
  readonly name = 'smtp';
}

@Injectable()
@Provides(Mailer)
@Fallback()
class LogMailer {
  readonly name = 'log';
}

@Controller('mail')
@ConditionalOnPackage('rxjs')
class MailController {
  constructor(
    private readonly mailer: Mailer,
    private readonly properties: MailProperties,
  ) {}

  @Get()
  describe(): string {
    return `${this.mailer.name} from ${this.properties.sender} on ${JSON.stringify(this.properties.port)}`;
  }
}

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true }),
    ConditionalModule.forRoot(),
    importWhen(onProperty('queue.url'), async (_config, { value }) => {
      const { QueueModule } = await import('./queue.module.js');
      return QueueModule.register(value('queue.url'));
    }),
  ],
  controllers: [MailController],
  providers: [MailProperties, SmtpMailer, LogMailer],
})
export class AppModule {}
