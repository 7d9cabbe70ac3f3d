"""What the releases c7963c3 and a1fe2ea promised, so that no later change breaks it unseen.

stored/     scripts, part files, board files, fonts, examples and pieces of an adapter's folder, as
            users of the releases have them
pinned/     what each release answered, less what the one before it had answered already;
            `record.py` wrote these, and nobody edits them
facts.py    asks today's code the same questions, by public names and the command line
runs.py     the command lines and the traffic for those questions
adapter.py  the only module that knows private names: mend it when they move
"""
