using System.Runtime.InteropServices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Network;

/// <summary>
/// Open files on their way through a socket. A parcel holds a count of each. Sockets can be passed too, so sockets that
/// no program can reach any more may keep each other alive. A thread looks for those while any socket is in a parcel.
/// </summary>
internal sealed class Parcel
{
    public const int MostFiles = 253;

    private const int MostFilesInFlight = 16384;
    private const int SearchMilliseconds = 250;

    // Guards all that follows, and the files of every parcel. No other lock is taken under it.
    private static readonly RawMutex s_lock = new();
    private static readonly HashSet<Parcel> s_withSockets = [];
    private static readonly WaitQueue s_changed = new();
    private static List<File> s_abandoned = [];
    private static int s_fileCount;
    private static bool s_hasThread;

    private readonly UnixSocket _receiver;
    private File[] _files;

    private Parcel(UnixSocket receiver, File[] files) => (_receiver, _files) = (receiver, files);

    /// <summary>Takes a count of each of the caller's descriptors.</summary>
    public static Result<Parcel> Pack(List<int> descriptors, UnixSocket receiver)
    {
        List<File> files = [];
        KernelError error = KernelError.None;
        foreach (int fd in descriptors)
        {
            Result<ARef<File>> found = CurrentTask.Get().Files?.Fget(fd, allowPath: true) ?? KernelError.BadFd;
            if (found.Fails(out ARef<File> file, out error))
                break;
            files.Add(file.IntoRaw());
        }

        var parcel = new Parcel(receiver, [.. files]);
        if (error == KernelError.None && !parcel.Launch().Fails(out error))
            return parcel;
        files.ForEach(Release);
        return error;
    }

    /// <summary>Gives the caller descriptors for as many of the files as its message has room for.</summary>
    public void Deliver(scoped ref SocketMessage message, bool keepsFiles)
    {
        CurrentTask task = CurrentTask.Get();
        File[] files = keepsFiles ? Copy() : Unpack();
        List<int> descriptors = [];
        foreach (File file in files)
        {
            bool fits = task.Files is not null && (descriptors.Count + 1) * sizeof(int) <= message.ControlRoom;
            if (!fits)
                Release(file);
            else if (task.Files!.Install(ARef.FromRaw(file), message.Has(MessageFlags.CloseOnExec), task.FdLimit)
                .TryGet(out int fd))
                descriptors.Add(fd);
        }

        if (descriptors.Count > 0)
            message.AddControl(SocketOptions.Level, Passed.Rights, MemoryMarshal.AsBytes<int>([.. descriptors]));
        if (descriptors.Count < files.Length)
            message.Outcome |= MessageFlags.ControlTruncated;
    }

    /// <summary>
    /// Drops the files. Sockets go by way of the thread, since a chain of them can be deeper than a stack.
    /// </summary>
    public void Discard()
    {
        foreach (File file in Unpack())
        {
            if (file is not UnixSocket)
            {
                Release(file);
                continue;
            }

            using (s_lock.Lock())
                s_abandoned.Add(file);
            s_changed.WakeOne();
        }
    }

    private static void Release(File file) => ARef.FromRaw(file).Dispose();

    private static void Serve()
    {
        while (true)
        {
            int ticket = s_changed.Ticket;
            List<File> abandoned;
            bool mustLookAgain;
            using (s_lock.Lock())
            {
                if (s_abandoned.Count == 0)
                    AbandonUnreachable();
                (abandoned, s_abandoned, mustLookAgain) = (s_abandoned, [], s_withSockets.Count > 0);
            }

            abandoned.ForEach(Release);
            if (abandoned.Count == 0)
                s_changed.Wait(ticket, mustLookAgain ? Deadline.AfterMilliseconds(SearchMilliseconds) : Deadline.Never);
        }
    }

    /// <summary>
    /// A socket is a suspect if all its counts are in parcels: no program has it, and none can get it except by
    /// receiving. A parcel is reachable if its receiver is no suspect, or lies in a reachable parcel.
    /// </summary>
    private static void AbandonUnreachable()
    {
        Dictionary<UnixSocket, List<Parcel>> suspects = s_withSockets
            .SelectMany(parcel => parcel._files.OfType<UnixSocket>())
            .CountBy(socket => socket)
            .Where(inFlight => inFlight.Value == inFlight.Key.HolderCount)
            .ToDictionary(inFlight => inFlight.Key, _ => new List<Parcel>());

        List<Parcel> reachable = [];
        foreach (Parcel parcel in s_withSockets)
            suspects.GetValueOrDefault(parcel._receiver.Keeper, reachable).Add(parcel);
        for (int next = 0; next < reachable.Count; next++)
        {
            foreach (UnixSocket socket in reachable[next]._files.OfType<UnixSocket>())
            {
                if (suspects.Remove(socket, out List<Parcel>? inside))
                    reachable.AddRange(inside);
            }
        }

        foreach (Parcel parcel in suspects.Values.SelectMany(parcels => parcels))
            s_abandoned.AddRange(parcel.UnpackLocked());
    }

    private Result Launch()
    {
        using RawMutexGuard guard = s_lock.Lock();
        if (s_fileCount + _files.Length > MostFilesInFlight)
            return KernelError.TooManyReferences;
        if (Array.Exists(_files, file => file is UnixSocket))
        {
            if (!s_hasThread && KernelThread.Start("unix sockets", Serve).Fails(out _, out KernelError error))
                return error;
            s_hasThread = true;
            s_withSockets.Add(this);
            if (s_withSockets.Count == 1)
                s_changed.WakeOne();
        }

        s_fileCount += _files.Length;
        return Result.Ok;
    }

    private File[] Copy()
    {
        using RawMutexGuard guard = s_lock.Lock();
        return Array.ConvertAll(_files, file => ARef.Share(file).IntoRaw());
    }

    private File[] Unpack()
    {
        using RawMutexGuard guard = s_lock.Lock();
        return UnpackLocked();
    }

    private File[] UnpackLocked()
    {
        File[] files = _files;
        _files = [];
        s_fileCount -= files.Length;
        s_withSockets.Remove(this);
        return files;
    }
}
