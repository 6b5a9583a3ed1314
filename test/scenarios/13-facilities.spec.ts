import { describe, expect, it, jest } from '@jest/globals';
import { Controller, Get, Injectable, Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import request from 'supertest';
import { ConditionalModule, ConditionalOnProperty, importWhen, onProperty } from 'nestjs-conditional';
import { ApplicationContextRunner, conditionalMatchers } from 'nestjs-conditional/testing';

expect.extend(conditionalMatchers);

@Injectable()
class AuditService {
  readonly entries = ['started'];
}

@Controller('audit')
class AuditController {
  constructor(private readonly audit: AuditService) {}

  @Get()
  entries() {
    return this.audit.entries;
  }
}

@Module({ providers: [AuditService], controllers: [AuditController] })
@ConditionalOnProperty('facilities.audit')
class AuditModule {}

@Injectable()
class SearchService {
  readonly hits = ['tea'];
}

@Controller('search')
class SearchController {
  constructor(private readonly search: SearchService) {}

  @Get()
  hits() {
    return this.search.hits;
  }
}

@Module({ providers: [SearchService], controllers: [SearchController] })
class SearchModule {}

// Stands for an import() of the file that has the module.
const loadSearch = jest.fn(async () => SearchModule);

@Module({ imports: [AuditModule, importWhen(onProperty('facilities.search'), loadSearch)] })
class PlatformModule {}

@Module({
  imports: [
    ConfigModule.forRoot({ ignoreEnvFile: true, load: [() => ({ facilities: { audit: true } })] }),
    ConditionalModule.forRoot(),
    PlatformModule,
  ],
})
class AppModule {}

describe('facilities by configuration', () => {
  const application = new ApplicationContextRunner().withModules(AppModule);

  it('has the parts that the application names, and does not load the others', () => {
    loadSearch.mockClear();
    return application.runHttp(async (context) => {
      await request(context.app.getHttpServer()).get('/audit').expect(200, ['started']);
      await request(context.app.getHttpServer()).get('/search').expect(404);
      expect(context).not.toHaveProvider(SearchService);
      expect(loadSearch).not.toHaveBeenCalled();
    });
  });

  it('has other parts under other properties', () =>
    application.withProperties({ facilities: { audit: false, search: true } }).runHttp(async (context) => {
      await request(context.app.getHttpServer()).get('/audit').expect(404);
      await request(context.app.getHttpServer()).get('/search').expect(200, ['tea']);
      expect(context).not.toHaveProvider(AuditService);
    }));

  it('lets a test boot just the slice it names', () =>
    new ApplicationContextRunner()
      .withModules(PlatformModule)
      .withProperties('facilities.search=true')
      .run((context) => {
        expect(context).toHaveProvider(SearchController);
        expect(context).not.toHaveProvider(AuditController);
      }));
});
