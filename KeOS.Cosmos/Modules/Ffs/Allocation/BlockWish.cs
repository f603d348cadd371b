namespace KeOS.Cosmos.Ffs;

/// <summary>Where a file would like its next blocks.</summary>
/// <param name="HomeGroup">The group of its inode.</param>
/// <param name="Next">The block that would continue its last run, or 0.</param>
/// <param name="BlocksSoFar">How many it has, as a guess at how many more it will want.</param>
internal readonly record struct BlockWish(int HomeGroup, LogicalBlockAddress Next, long BlocksSoFar);
