import { Controller, Get } from '@nestjs/common';
import { type MirroringStatus, Replicator } from './replicator.js';

@Controller('mirroring')
export class MirroringController {
  constructor(private readonly replicator: Replicator) {}

  @Get()
  status(): Promise<MirroringStatus> {
    return this.replicator.status();
  }
}
