import { Controller, Get } from '@nestjs/common';
import { ConditionReport, Profile } from 'nestjs-conditional';

@Controller('conditions')
export class ConditionsController {
  constructor(private readonly report: ConditionReport) {}

  @Get()
  @Profile('development')
  show(): ConditionReport {
    return this.report;
  }
}
