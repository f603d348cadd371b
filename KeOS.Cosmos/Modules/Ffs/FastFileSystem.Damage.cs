using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Ffs;

// Damage is logged, and marked in the superblock, because `e2fsck -p` skips a disk that has no mark. Whoever finds
// damage may hold the metadata lock and so cannot write; the background thread does that, or the next sync.
public sealed partial class FastFileSystem
{
    private const int MostDamageReports = 16;

    private int _damageReports;
    private bool _wantsDamageMark;
    private bool _hasDamageMark;

    /// <summary>The last damage that was found, or null.</summary>
    internal string? Damage { get; private set; }

    /// <inheritdoc/>
    public override KernelError Damaged(string what)
    {
        Damage = what;
        if (_damageReports++ < MostDamageReports)
            Log.Info($"{Device}: {what}; run e2fsck -f on it");

        // A disk that was mounted read-only is not written even for this.
        if (!_wantsDamageMark && (!IsReadOnly || Journal.HasFailed))
        {
            _wantsDamageMark = true;
            WriteBack.Wake();
        }

        return KernelError.FilesystemCorrupted;
    }

    internal KernelError WrongChecksum(string what) => Damaged($"{what} has a wrong checksum");

    /// <summary>The caller holds the upkeep lock.</summary>
    private void MarkDamage()
    {
        if (_wantsDamageMark && !_hasDamageMark)
            _hasDamageMark = Journal.MarkDamaged().IsOk;
    }
}
