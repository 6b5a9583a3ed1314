import { Injectable, Module } from '@nestjs/common';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { Provides } from 'nestjs-conditional';
import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity()
export class Note {
  @PrimaryColumn('text') title;
  @Column('text') text;
}

@Injectable()
@Provides('notes', { primary: true, qualifier: 'database' })
export class DatabaseNotes {
  constructor(@InjectRepository(Note) readonly repository) {}

  async keep(title, text) {
    await this.repository.insert({ title, text });
    return `${await this.repository.count()} in the database`;
  }
}

@Module({ imports: [TypeOrmModule.forFeature([Note])], providers: [DatabaseNotes], exports: ['notes'] })
export class NotesModule {
  static register(type) {
    return { module: NotesModule, imports: [TypeOrmModule.forRoot({ type, entities: [Note], synchronize: true })] };
  }
}
