import { Controller, Get } from '@nestjs/common';
import { Mirror, type MirroringStatus } from './mirror.js';

@Controller('mirroring')
export class MirroringController {
  constructor(private readonly mirror: Mirror) {}

  @Get()
  status(): Promise<MirroringStatus> {
    return this.mirror.status();
  }
}
