"""Soundings from files, a watched folder or a web feed, to the broker. docs/feeds.md describes them.

once                      files, sent once
watch, folder, file_end   a watched folder: when to read a file, what has changed, which records are whole
poll, fetch               a web feed: which rows to send, and the HTTP request
sender                    for those two: what is new, worth sending and retained
sent_list, outbox         what has been sent, on disk; what waits for the broker, in memory
messages                  a sounding as it is published
"""
