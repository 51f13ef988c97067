from hqdesk.cli import main

raise SystemExit(main())
