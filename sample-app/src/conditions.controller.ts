import { Controller, Get } from '@nestjs/common';
import { ConditionReport, Profile } from 'nestjs-conditional';

@Controller('conditions')
@Profile('development')
export class ConditionsController {
  constructor(private readonly report: ConditionReport) {}

  @Get()
  show(): ConditionReport {
    return this.report;
  }
}
