using System.Buffers.Binary;
using KeOS.Cosmos.Ffs;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tests.Storage;

namespace KeOS.Cosmos.Tests.Host.Storage;

/// <summary>Seeded mutations of our own images. Errors are fine; an exception, a hang or a leak is not.</summary>
public sealed class FuzzTests
{
    [Theory]
    [InlineData("superblock")]
    [InlineData("directories")]
    [InlineData("metadata")]
    [InlineData("journal")]
    public void ADamagedFileSystemGivesErrorsOnly(string part) => Fuzz(part, rounds: 250);

    [Theory(Explicit = true)]
    [InlineData("superblock")]
    [InlineData("directories")]
    [InlineData("metadata")]
    [InlineData("journal")]
    public void ManyMoreDamagedFileSystemsGiveErrorsOnly(string part) => Fuzz(part, rounds: 10_000);

    [Theory]
    [InlineData("label: dos\nstart=8,size=8\nstart=16,type=5\nstart=24,size=8\nstart=40,size=8")]
    [InlineData("label: gpt\nfirst-lba: 34\nstart=40,size=8\nstart=48,size=8")]
    public void ADamagedPartitionTableGivesOnlyPartitionsThatFit(string script)
    {
        using var image = new Image(64 * 1024);
        Image.Run(
            "sh",
            "-c",
            "PATH=$PATH:/sbin; sfdisk -q \"$0\" < \"$1\"",
            image.FilePath,
            image.PutBeside("script", Tree.Bytes(script)));
        byte[] sound = image.Bytes;
        int whole = PartitionTable.Read(new SimulatedDisk(sound)).Length;
        int[] words = [.. Enumerable.Range(0, sound.Length / 4)
            .Select(word => word * 4)
            .Where(at => BitConverter.ToUInt32(sound, at) != 0)];
        int changed = 0;
        for (int seed = 0; seed < 2000; seed++)
        {
            var random = new Random(seed);
            byte[] bytes = [.. sound];
            for (int count = random.Next(1, 4); count > 0; count--)
                Mutate(bytes.AsSpan(words[random.Next(words.Length)], 4), random);
            if (seed % 2 == 0 && script.Contains("gpt", StringComparison.Ordinal))
                MendGptChecksums(bytes);

            Partition[] found = PartitionTable.Read(new SimulatedDisk(bytes));
            Assert.All(found, partition => Assert.True(
                partition.FirstSector > 0
                    && partition.SectorCount > 0
                    && partition.FirstSector + partition.SectorCount <= bytes.Length / 512));
            changed += found.Length != whole ? 1 : 0;
        }

        Assert.True(whole >= 2 && changed > 50, $"{whole} partitions, {changed} tables changed");
    }

    private static void MendGptChecksums(byte[] disk)
    {
        BinaryPrimitives.WriteUInt32LittleEndian(disk.AsSpan(512 + 88), Crc32.Of(disk.AsSpan(1024, 128 * 128)));
        disk.AsSpan(512 + 16, 4).Clear();
        BinaryPrimitives.WriteUInt32LittleEndian(disk.AsSpan(512 + 16), Crc32.Of(disk.AsSpan(512, 92)));
    }

    private static void Mutate(Span<byte> word, Random random)
    {
        uint old = BinaryPrimitives.ReadUInt32LittleEndian(word);
        uint[] choices =
        [
            0, uint.MaxValue, (uint)random.Next(32), (uint)random.Next(4096), old + 1,
            old - 1, old ^ (1u << random.Next(32)),
            old ^ ((uint)random.Next(256) << (8 * random.Next(4))), (uint)random.NextInt64(),
        ];
        BinaryPrimitives.WriteUInt32LittleEndian(word, choices[random.Next(choices.Length)]);
    }

    private static void Fuzz(string part, int rounds)
    {
        (SimulatedDisk sound, long[] units) = Populate(part);
        int framesBefore = Frames.InUseCount;
        int noticed = 0;
        for (int seed = 0; seed < rounds; seed++)
        {
            var random = new Random(seed);
            SimulatedDisk disk = sound;
            for (int count = random.Next(1, 6); count > 0; count--)
            {
                long unit = units[random.Next(units.Length)];
                byte[] bytes = disk.UnitAt(unit).ToArray();
                int[] used = [.. Enumerable.Range(0, 256)
                    .Where(word => word < 4 || BitConverter.ToUInt32(bytes, word * 4) is not (0 or 0x6E6E6E6E))];
                Mutate(
                    bytes.AsSpan(4 * (random.Next(5) == 0 ? random.Next(64) : used[random.Next(used.Length)]), 4),
                    random);
                disk = disk.Copy([new UnitWrite(unit, bytes)]);
            }

            try
            {
                noticed += Exercise(disk) ? 1 : 0;
            }
            catch (Exception failure)
            {
                Assert.Fail($"Seed {seed}: {failure}");
            }

            Assert.True(framesBefore == Frames.InUseCount, $"Seed {seed} leaked frames.");
        }

        Assert.True(noticed > rounds / 20, $"Only {noticed} of the damaged disks were noticed.");
    }

    /// <summary>
    /// A disk with an indexed directory, indirect blocks and an orphan, and the units of it to damage.
    /// </summary>
    private static (SimulatedDisk Disk, long[] Units) Populate(string part)
    {
        using Image image =
            Image.Make(
                "-b 1024 -g 2048 -N 256 -E hash_seed=01234567-89ab-cdef-0123-456789abcdef",
                4 * Image.MiB);
        var disk = new SimulatedDisk(image.Bytes);
        using Tree tree = Tree.Mount(disk);
        Assert.All(["/d", "/d/e", "/many"], path => tree.MakeDirectory(path).Expect());
        Assert.All(["/d/f", "/orphan"], path => tree.Write(path, Tree.Pattern(15_000, 1), 260_000).Expect());
        tree.Symlink(new string('x', 99), "/d/link").Expect();
        for (int i = 0; i < 70; i++)
            tree.Link("/d/f", $"/many/{i}{new string('n', 230)}").Expect();
        tree.FileSystem.Sync().Expect();
        tree.Truncate("/orphan", 0).Expect();
        using ARef<Vnode> orphan = tree.Open("/orphan");
        tree.Unlink("/orphan").Expect();
        (part == "journal" ? tree.FileSystem.Sync() : tree.Ffs.SyncAndMarkClean()).Expect();

        using RawMutexGuard metadata = tree.Ffs.LockMetadata();
        bool IsTarget(long unit) => tree.Ffs.Cache.Find(new LogicalBlockAddress((uint)unit))?.Kind switch
        {
            null => part == "journal" && new LogBlock(disk.UnitAt(unit).ToArray()).Type != LogBlockType.None,
            BlockKind.Superblock or BlockKind.Descriptors => part == "superblock",
            BlockKind.Directory => part == "directories",
            _ => part == "metadata" && disk.UnitAt(unit).ContainsAnyExcept((byte)0),
        };
        return (disk.Copy(), [.. Enumerable.Range(0, 4096).Select(unit => (long)unit).Where(IsTarget)]);
    }

    /// <summary>Reads, changes and removes everything, and tells whether damage was reported.</summary>
    private static bool Exercise(SimulatedDisk disk)
    {
        if (!FastFileSystem.Open(disk, out string refusal).TryGet(out FastFileSystem? ffs))
            return refusal.Length > 0 ? true : throw new InvalidOperationException("A refusal has no reason.");
        using var tree = new Tree(ffs);
        for (int i = 0; i < 12; i++)
            _ = tree.Make($"/many/new{i}{new string('m', 200)}", i % 2 == 0 ? NewNode.File : NewNode.Directory);
        _ = tree.Rename("/d/e", "/many/e");
        Clear(tree, ffs.Root);
        return ffs.Damage is not null;
    }

    private static void Clear(Tree tree, Vnode directory)
    {
        PathOrigin here = tree.Top with { Start = directory };
        foreach (byte[] name in directory.ListNames().TryGet(out List<byte[]>? names) ? names : [])
        {
            if (!Vfs.Resolve(here, name, followLink: false).TryGet(out ARef<Vnode> node))
                continue;
            using (node)
            {
                if (node.Value.IsDirectory)
                    Clear(tree, node.Value);
                _ = node.Value.ReadLink();
                _ = node.Value.Read(262_000, new byte[5000]);
                _ = node.Value.Write(273_000, new byte[3000]);
                _ = node.Value.Truncate(265_000);
                _ = node.Value.IsDirectory ? Vfs.RemoveDirectory(here, name) : Vfs.Unlink(here, name);
            }
        }
    }
}
