namespace KeOS.Cosmos.Ffs;

/// <summary>Names the features that we lack, as mke2fs and dumpe2fs spell them.</summary>
internal static class FeatureNames
{
    private const string IncompatibleByBit =
        "compression filetype needs_recovery journal_dev meta_bg ? extent 64bit mmp "
        + "flex_bg ea_inode ? dirdata metadata_csum_seed large_dir inline_data encrypt casefold";

    private const string ForWritingByBit =
        "sparse_super large_file ? huge_file uninit_bg dir_nlink extra_isize ? quota "
        + "bigalloc metadata_csum replica read-only project shared_blocks verity orphan_present";

    private const string JournalByBit = "journal_incompat_revoke journal_64bit journal_async_commit "
        + "journal_checksum_v2 journal_checksum_v3 fast_commit";

    /// <summary>Those that keep us from reading a disk.</summary>
    public static string[] Unreadable(in Superblock superblock) =>
    [
        .. Name((uint)(superblock.Incompatible & ~IncompatibleFeatures.Known), IncompatibleByBit, "FEATURE_I"),
        .. Name((uint)(superblock.ForWriting & WriteFeatures.Clusters), ForWritingByBit, "FEATURE_R"),
    ];

    /// <summary>Those that keep us from writing it.</summary>
    public static string[] Unwritable(in Superblock superblock) =>
        Name((uint)(superblock.ForWriting & ~WriteFeatures.Known), ForWritingByBit, "FEATURE_R");

    public static string[] OfJournal(uint features) => Name(features, JournalByBit, "JOURNAL_FEATURE_I");

    private static string[] Name(uint features, string namesByBit, string prefix)
    {
        List<string> found = [];
        for (int bit = 0; features != 0; bit++, features >>= 1)
        {
            if ((features & 1) == 0)
                continue;
            string[] names = namesByBit.Split(' ');
            found.Add(bit < names.Length && names[bit] != "?" ? names[bit] : $"{prefix}{bit}");
        }

        return [.. found];
    }
}
