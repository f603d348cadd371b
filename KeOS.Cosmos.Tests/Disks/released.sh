# What the released kernel ran to fill released.img.gz. README.md says how.
set -e
cd /data
commit() { dd if=/dev/null of=committed conv=fsync 2> /dev/null; }

# These reach their places on the disk, which is marked clean once it has rested.
seq 6000 > old
echo before > renamed-away
seq 1000 > deleted
sleep 16

# The rest stays in the journal.
mkdir indexed revoked
(cd indexed && seq 600 | sed 's/^/a-name-long-enough-to-fill-blocks-/' | xargs touch)
commit
for offset in 0 20000 1000000 5000000000; do
    printf 'at %s' $offset | dd of=sparse bs=1 seek=$offset conv=notrunc 2> /dev/null
done
rmdir revoked
rm deleted indexed/a-name-long-enough-to-fill-blocks-300
mv renamed-away renamed
commit
seq 5000 > new
chmod 640 new
ln new indexed/hard
ln -s new short
ln -s indexed/../indexed/../indexed/../indexed/../indexed/../indexed/../new long
seq 20000 > orphan
exec 3< orphan
rm orphan
commit
echo 'cut the power now'
sleep 100
